// Steps the ring of test_steppers.py. It reads each cell's level, and prints the state.
#include <math.h>
#include <stdio.h>

#include "family.h"

enum { N = 600, WIDTH = 2, LEVELS = RK_RING_LEVELS };

static void f(int level, double t, double *y, double *du, void *context)
{
    const rk_ring_level *own = (const rk_ring_level *)context + level;
    for (size_t i = 0; i < own->cell_count; i++) {
        const double *here = y + own->cells[i] * WIDTH, *next = y + (own->cells[i] + 1) % N * WIDTH;
        for (int w = 0; w < WIDTH; w++) du[i * WIDTH + w] = cos(t) - here[w] * next[1 - w];
    }
}

int main(void)
{
    static size_t cells[LEVELS][N], reads[LEVELS][N], places[N];
    static double u[N * WIDTH], work[RK_RING_WORK * N * WIDTH];
    for (int i = 0; i < N * WIDTH; i++) u[i] = sin(i);
    for (int step = 0; step < 2; step++) {
        rk_ring_level levels[LEVELS];
        int of[N];
        for (int l = 0; l < LEVELS; l++) {
            const rk_ring_level empty = {0, 0, cells[l], reads[l]};
            levels[l] = empty;
        }
        for (int i = 0; i < N; i++)
            if (scanf("%d", &of[i]) != 1) return 2;
        for (int i = N - 1; i >= 0; i--) {
            cells[of[i]][levels[of[i]].cell_count++] = i;
            if (of[(i + 1) % N] != of[i]) reads[of[i]][levels[of[i]].read_count++] = (i + 1) % N;
        }
        if (rk_ring_step(f, levels, levels, N, WIDTH, 0.25 * step, 0.25, u, work, places)) return 1;
        cells[0][0] = N;
        if (!rk_ring_step(f, levels, levels, N, WIDTH, 0, 0.25, u, work, places)) return 3;
    }
    for (int i = 0; i < N * WIDTH; i++) printf("%.17g\n", u[i]);
    return 0;
}
