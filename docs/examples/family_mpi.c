// Upwind advection on a graded ring, shared by two ranks or more. Each has a stretch of the cells,
// and one ghost cell before them.
//
//     rkcat family disk --stages 3,6,12,24 --name ring
//     rkcat export ring --format c --output ring.h
//     mpicc family_mpi.c -I. -lm && mpiexec -n 2 ./a.out
#include <math.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

#include "ring.h"

enum { CELLS = 120, LEVELS = RK_RING_LEVELS };
static const double PI = 3.141592653589793;

typedef struct {
    int first, count, before, after;  // the first cell on the whole ring, and the ranks around
    rk_ring_level levels[LEVELS];
} Stretch;

// The cells shrink twelvefold towards the middle of the ring, where two ranks meet.
static double width(int cell)
{
    return pow(12, -pow(sin(PI * (cell + 0.5) / CELLS), 8));
}

// A cell counts as stiff as its stiffest neighbour. Upwinding has the spectral radius 2 / width.
static int level_of(int cell, double dt)
{
    const double radius = 2 / fmin(width(cell), fmin(width(cell - 1), width(cell + 1)));
    int level = 0;
    while (rk_ring_reach[level] < dt * radius) level++;
    return level;
}

static void advection(int level, double t, double *y, double *du, void *context)
{
    const Stretch *s = context;
    (void)t;
    MPI_Sendrecv(&y[s->count], 1, MPI_DOUBLE, s->after, 0, &y[0], 1, MPI_DOUBLE, s->before, 0,
                 MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    for (size_t i = 0; i < s->levels[level].cell_count; i++) {
        const size_t cell = s->levels[level].cells[i];
        du[i] = (y[cell - 1] - y[cell]) / width(s->first + (int)cell - 1);
    }
}

int main(void)
{
    int rank, ranks;
    MPI_Init(NULL, NULL);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    Stretch s = {.first = rank * CELLS / ranks, .before = (rank + ranks - 1) % ranks,
                 .after = (rank + 1) % ranks};
    s.count = (rank + 1) * CELLS / ranks - s.first;
    const double dt = rk_ring_reach[LEVELS - 1] / 24;

    static size_t cells[LEVELS][CELLS], reads[LEVELS][CELLS], places[CELLS + 1];
    static double u[CELLS + 1], work[RK_RING_WORK * (CELLS + 1)];
    for (int l = 0; l < LEVELS; l++) s.levels[l] = (rk_ring_level){0, 0, cells[l], reads[l]};
    for (int i = 1; i <= s.count; i++) {
        // The next cell reads this one, even where it belongs to the next rank.
        const int cell = s.first + i - 1, own = level_of(cell, dt), next = level_of(cell + 1, dt);
        cells[own][s.levels[own].cell_count++] = i;
        if (next != own) reads[next][s.levels[next].read_count++] = i;
        u[i] = 2 + sin(2 * PI * cell / CELLS);
    }

    for (int n = 0; n <= 100; n++) {
        double sums[2] = {0};
        for (int i = 1; i <= s.count; i++) {
            sums[0] += width(s.first + i - 1) * u[i];
            sums[1] += width(s.first + i - 1) * u[i] * u[i];
        }
        MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
        if (rank == 0 && n % 100 == 0) printf("mass %.15g energy %.15g\n", sums[0], sums[1]);
        if (rk_ring_step(advection, &s, s.levels, s.count + 1, 1, n * dt, dt, u, work, places))
            MPI_Abort(MPI_COMM_WORLD, 1);
    }
    MPI_Finalize();
    return 0;
}
