// The cylinder of graded_problems.py, stepped by a family and by one method. families.py sends the
// mesh. This prints the CPU time of a step of each, and the first cell's density after the family's.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "family.h"
#include "single.h"

enum { WIDTH = 4, FACES = 4 };
static const double SPEED = 1.7;
static size_t n, around, *others;
static double *normals, *lengths, *volumes, stream[WIDTH];

static void *received(size_t count)
{
    void *values = malloc(8 * count + 1);
    if (fread(values, 8, count, stdin) != count) exit(1);
    return values;
}

static void add_flux(const double *u, const double *normal, double *sum)
{
    const double pressure = 0.4 * (u[3] - (u[1] * u[1] + u[2] * u[2]) / (2 * u[0]));
    const double velocity = (u[1] * normal[0] + u[2] * normal[1]) / u[0];
    sum[0] += u[0] * velocity;
    sum[1] += u[1] * velocity + pressure * normal[0];
    sum[2] += u[2] * velocity + pressure * normal[1];
    sum[3] += (u[3] + pressure) * velocity;
}

static inline void on_cell(size_t cell, const double *u, double *du)
{
    const double *inner = u + WIDTH * cell;
    double sum[WIDTH] = {0}, outer[WIDTH];
    for (size_t face = FACES * cell; face < FACES * (cell + 1); face++) {
        const double *normal = normals + 2 * face, length = lengths[face];
        const int is_far = face % FACES == 1 && cell >= n - around;
        memcpy(outer, is_far ? stream : u + WIDTH * others[face], sizeof outer);
        if (face % FACES == 0 && cell < around) {
            const double across = (outer[1] * normal[0] + outer[2] * normal[1]) / (length * length);
            for (int d = 0; d < 2; d++) outer[1 + d] -= 2 * across * normal[d];
        }
        add_flux(inner, normal, sum);
        add_flux(outer, normal, sum);
        for (int w = 0; w < WIDTH; w++) sum[w] += SPEED * length * (inner[w] - outer[w]);
    }
    for (int w = 0; w < WIDTH; w++) du[w] = -sum[w] / (2 * volumes[cell]);
}

static void on_level(int level, double t, double *u, double *du, void *levels)
{
    const rk_family_level *own = (rk_family_level *)levels + level;
    for (size_t i = 0; i < own->cell_count; i++) on_cell(own->cells[i], u, du + WIDTH * i);
}

static void on_all(double t, const double *u, double *du, void *context)
{
    for (size_t cell = 0; cell < n; cell++) on_cell(cell, u, du + WIDTH * cell);
}

int main(void)
{
    rk_family_level levels[RK_FAMILY_LEVELS];
    const size_t *sizes = received(2 + 2 * RK_FAMILY_LEVELS);
    n = sizes[0], around = sizes[1];
    for (int l = 0; l < RK_FAMILY_LEVELS; l++) {
        levels[l].cells = received(levels[l].cell_count = sizes[2 + 2 * l]);
        levels[l].reads = received(levels[l].read_count = sizes[3 + 2 * l]);
    }
    others = received(FACES * n), normals = received(2 * FACES * n), volumes = received(n);
    const double *start = received(WIDTH * n), *dt = received(2);
    const size_t bytes = WIDTH * n * sizeof(double);
    double *u = malloc(bytes), *work = malloc((RK_FAMILY_WORK + RK_SINGLE_WORK) * bytes);
    size_t *places = malloc(n * sizeof(size_t));
    memcpy(stream, start, sizeof stream);
    lengths = malloc(FACES * n * sizeof(double));
    for (size_t i = 0; i < FACES * n; i++) lengths[i] = hypot(normals[2 * i], normals[2 * i + 1]);

    double least[2] = {INFINITY, INFINITY};
    for (int run = 9; run >= 0; run--) {
        memcpy(u, start, bytes);
        const clock_t before = clock();
        if (run % 2) rk_single_step(on_all, NULL, NULL, WIDTH * n, 0, dt[1], u, work);
        else rk_family_step(on_level, levels, levels, n, WIDTH, 0, dt[0], u, work, places);
        least[run % 2] = fmin(least[run % 2], (double)(clock() - before) / CLOCKS_PER_SEC);
    }
    printf("%g %g %.17g\n", least[0], least[1], u[0]);
    return 0;
}
