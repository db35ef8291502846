import ast
import json
import pickle
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import catalog
from catalog.common.messages import Message, Option, from_stored, to_stored
from catalog.common.wording import Caller
from catalog.errors import InvalidRequest
from tests.support import ROOT

PYTHON = Caller({"linear": True, "order": False, "form": False})
INNER = Message("Bad.", "Use {--solver:convex}.", "Or {--order:3}.")


@pytest.mark.parametrize(
    ("message", "in_a_shell", "in_python"),
    [
        (Message("{x} is bad.", x=Option("linear")), "--linear is bad.", "linear= is bad."),
        (
            Message("{--linear}, {--no-linear}"),
            "--linear, --no-linear",
            "linear=True, linear=False",
        ),
        (Message("Give {--form:{x}}.", x="perk"), "Give --form perk.", "Give form='perk'."),
        (Message("{--region:points} is bad."), "--region points is bad.", "region points is bad."),
        (
            Message("a.txt: {error}", "Stop.", error=InvalidRequest(INNER)),
            "a.txt: Bad. Use --solver convex. Or --order 3. Stop.",
            "a.txt: Bad. Or order=3. Stop.",
        ),
    ],
)
def test_a_message_is_worded_for_each_caller_wherever_it_has_been(message, in_a_shell, in_python):
    stored = json.dumps(to_stored(message.of_kind("solver")))
    for copy in (message, pickle.loads(pickle.dumps(message)), from_stored(json.loads(stored))):
        assert (copy, PYTHON.word(copy)) == (in_a_shell, in_python)


@given(st.text("{}- .order:`'", min_size=1))
def test_a_users_text_is_never_interpreted(text):
    assert PYTHON.word(Message("Bad: {text}", text=text)) == f"Bad: {text}"


def test_an_error_has_a_kind_and_fields():
    with pytest.raises(InvalidRequest) as caught:
        catalog.optimize("disk", stages=4, digits=3)
    assert caught.value.message.kind == "InvalidRequest"
    assert caught.value.message.fields["digits"] == 3


def test_no_plain_text_names_a_flag_that_python_users_would_see():
    """Commands between backticks are meant for a shell, and so is the site."""
    found = []
    for path in (ROOT / "catalog").rglob("*.py"):
        tree = ast.parse(path.read_text("utf-8"))
        docstrings = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        for node in ast.walk(tree):
            if isinstance(node, ast.Constant | ast.JoinedStr) and id(node) not in docstrings:
                docstrings |= set(map(id, ast.walk(node)))
                text = re.sub(r"`[^`]*`|rkcat .*", "", ast.unparse(node))
                if re.search(r"[ '(]--[a-z]+", text) and not {"cli", "reporting"} & set(path.parts):
                    found.append(f"{path.name}:{node.lineno}")
    assert found == []
