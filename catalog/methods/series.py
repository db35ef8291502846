"""Rooted trees, and a table's B-series in doubles. The verifier has its own, in mpmath."""

import math
from collections import Counter
from functools import cache
from typing import TypeAlias

import numpy as np

from catalog.common.values import FloatArray

# A rooted tree is the sorted tuple of its root's subtrees; () is a single node.
Tree: TypeAlias = tuple["Tree", ...]
# Conditions whose singular values are below this share of the largest repeat the others.
DEPENDENT = 1e-11


@cache
def rooted_trees(order: int) -> tuple[Tree, ...]:
    """Each tree with `order` nodes is a smaller one with one more subtree on its root."""
    if order == 1:
        return ((),)
    grafts = {
        tuple(sorted((*stem, branch)))
        for size in range(1, order)
        for stem in rooted_trees(order - size)
        for branch in rooted_trees(size)
    }
    return tuple(sorted(grafts))


def trees_up_to(order: int) -> list[Tree]:
    return [tree for size in range(1, order + 1) for tree in rooted_trees(size)]


def tall_tree(order: int) -> Tree:
    """The one tree of each order that linear problems see."""
    tree: Tree = ()
    for _ in range(order - 1):
        tree = (tree,)
    return tree


def bushy_trees(order: int) -> list[Tree]:
    """Those up to this order whose conditions the stability polynomial does not settle."""
    return [tree for tree in trees_up_to(order) if tree != tall_tree(node_count(tree))]


def node_count(tree: Tree) -> int:
    return 1 + sum(map(node_count, tree))


@cache
def density(tree: Tree) -> int:
    """γ(t): the exact solution has the weight 1/γ(t) on the tree t."""
    return node_count(tree) * math.prod(map(density, tree))


@cache
def symmetry(tree: Tree) -> int:
    """σ(t): the number of ways to map the tree t onto itself."""
    counts = Counter(tree).items()
    return math.prod(math.factorial(n) * symmetry(branch) ** n for branch, n in counts)


class Series:
    """The weight of a tree in each of Y_1, …, Y_{S+1}, and in each of their slopes."""

    def __init__(self, A: FloatArray, b: FloatArray) -> None:
        self._table = np.vstack([A, b])

    def of_stages(self, tree: Tree) -> FloatArray:
        return self._table @ self.of_slopes(tree)[:-1]

    def of_slopes(self, tree: Tree) -> FloatArray:
        return math.prod(map(self.of_stages, tree), start=np.ones(len(self._table)))

    def error_constant(self, order: int) -> float:
        """C, such that the local error of a method of this order is about C dt^(p+1) u^(p+1)."""
        misses = [density(tree) * self.of_stages(tree)[-1] - 1 for tree in rooted_trees(order + 1)]
        return float(np.sqrt(np.mean(np.square(misses)))) / math.factorial(order + 1)

    def error_norm(self, order: int) -> float:
        """The 2-norm of (Φ(t) − 1/γ(t))/σ(t) over the trees t of the next order."""
        trees = rooted_trees(order + 1)
        return math.hypot(*((self.of_stages(t)[-1] - 1 / density(t)) / symmetry(t) for t in trees))


def constrained_fit(A: FloatArray, y: FloatArray, C: FloatArray, d: FloatArray) -> FloatArray:
    """The least-squares solution of A w = y among those of C w = d."""
    scale = np.maximum(np.abs(C).max(axis=1), np.finfo(float).tiny)
    U, sigma, Vt = np.linalg.svd(C / scale[:, None])
    rank = np.count_nonzero(sigma > DEPENDENT * sigma[0])
    inverse = Vt[:rank].T @ (U[:, :rank] / sigma[:rank]).T / scale
    w, free = inverse @ d, Vt[rank:].T
    if free.size:
        w = w + free @ np.linalg.lstsq(A @ free, y - A @ w)[0]
    return np.asarray(w + inverse @ (d - C @ w))
