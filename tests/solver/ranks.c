// Nonlinear diffusion through a bridge. The first of two ranks holds argv[1] unknowns.
// With a second argument, each rank bounds the radius by its own unknowns alone.
#include <math.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

enum { N = 101 };
static int rank, counts[2], starts[2];
static double whole[N];

int work_vectors(void);
int solve(void (*)(double, const double *, double *, void *),
          double (*)(double, const double *, void *), void (*)(double *, int, void *),
          void (*)(double, const double *, void *), size_t,
          double, double, double *, const double *, double *, void *, double *);

static void gather(const double *u)
{
    MPI_Allgatherv(u, counts[rank], MPI_DOUBLE, whole, counts, starts, MPI_DOUBLE, MPI_COMM_WORLD);
}

static void f(double t, const double *u, double *du, void *context)
{
    gather(u);
    for (int i = 0; i < counts[rank]; i++) {
        const int j = starts[rank] + i;
        const double left = whole[(j + N - 1) % N], right = whole[(j + 1) % N];
        du[i] = (left * left - 2 * u[i] * u[i] + right * right) * N * N + 10 * u[i]
            + (t > 0.02) * 3 * N * (left - u[i]);
    }
}

static double radius(double t, const double *u, void *context)
{
    double largest = 0;
    for (int i = 0; i < counts[rank]; i++) largest = fmax(largest, u[i]);
    return 8.5 * largest * N * N;
}

static void sum(double *values, int count, void *context)
{
    MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
}

int main(int argc, char **argv)
{
    int size;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    starts[1] = counts[0] = atoi(argv[1]);
    counts[1] = N - counts[0];
    const int n = counts[rank];
    double given[9] = {1e-4}, report[8], memory[64] = {0}, u[N];
    double *work = n ? malloc(work_vectors() * n * sizeof(double)) : NULL;
    for (int i = 0; i < n; i++) u[i] = 1 + 0.5 * sin((starts[rank] + i) * 6.283185307179586 / N);
    const int status = solve(f, argc > 2 ? radius : NULL, size > 1 ? sum : NULL, NULL, n, 0,
                             0.03, u, given, report, memory, work);
    gather(u);
    for (int i = 0; rank == 0 && i < 7 + N; i++) printf("%.17g\n", i < 7 ? report[i] : whole[i - 7]);
    free(work);
    MPI_Finalize();
    return status;
}
