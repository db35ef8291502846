// The solver behind plain arguments. bridge.f90 has the same interface.
#include "solver.h"

int work_vectors(void) { return RK_TEST_WORK; }

int solve(void (*f)(double, const double *, double *, void *),
          double (*radius)(double, const double *, void *), void (*sum)(double *, int, void *),
          void (*output)(double, const double *, void *), size_t n, double t0, double t1,
          double *u, const double *given, double *report, void *memory, double *work)
{
    const rk_test_options options = {given[0], given[1], given[2], given[3], radius, sum,
                                     (long)given[4], (int)given[5], (int)given[6], (int)given[7],
                                     output, given + 9, (size_t)given[8]};
    rk_test_stats *stats = (rk_test_stats *)memory;
    const int status = rk_test_solve(f, NULL, n, t0, t1, u, &options, stats, work);
    report[0] = (double)stats->evaluations;
    report[1] = (double)stats->steps;
    report[2] = (double)stats->rejected;
    report[3] = stats->most_stages;
    report[4] = stats->t;
    report[5] = stats->next_step;
    report[6] = stats->radius;
    report[7] = stats->cause;
    return status;
}
