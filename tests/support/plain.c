#include "tests/support/plain.h"

#include "kron/chaos/moments.h"
#include "tests/support/expect.h"

void *room_for(arena *memory, int64_t count, size_t size) {
    void *data = arena_allocate(memory, (size_t)count, size);
    if (!data) {
        abort();
    }
    return data;
}

static void node_at(const box_grid *grid, int64_t index, int64_t node[MAX_DIMENSION]) {
    for (int axis = 0; axis < MAX_DIMENSION; axis++) {
        node[axis] = index % (grid->cells[axis] + 1);
        index /= grid->cells[axis] + 1;
    }
}

int64_t plain_unknown(const box_grid *grid, const int64_t node[MAX_DIMENSION]) {
    int64_t unknown = 0;
    for (int axis = grid->dimension - 1; axis >= 0; axis--) {
        int64_t first = grid->faces[axis][0] == BOUNDARY_DIRICHLET;
        int64_t last = grid->cells[axis] - (grid->faces[axis][1] == BOUNDARY_DIRICHLET);
        if (node[axis] < first || node[axis] > last) {
            return -1;
        }
        unknown = unknown * (last - first + 1) + node[axis] - first;
    }
    return unknown;
}

double plain_weight(const box_grid *grid, const int64_t node[MAX_DIMENSION]) {
    double weight = 1;
    for (int axis = 0; axis < grid->dimension; axis++) {
        weight *= node[axis] == 0 || node[axis] == grid->cells[axis] ? 0.5 : 1;
    }
    return weight;
}

/* The equation at a node is w times the usual differences, with a ghost node mirrored in a face.
 * Returns -Δx there, and adds 2/h for each absorbing face to `absorption`. */
static long double complex laplacian_at(const box_grid *grid, const int64_t node[MAX_DIMENSION],
                                        const double complex *x, double *absorption) {
    long double complex sum = 0;
    for (int axis = 0; axis < grid->dimension; axis++) {
        double h = grid->size[axis] / (double)grid->cells[axis];
        for (int side = 0; side < 2; side++) {
            int64_t next[MAX_DIMENSION] = {node[0], node[1], node[2]};
            int step = 2 * side - 1;
            if (node[axis] == side * grid->cells[axis]) {
                step = -step;
                *absorption += grid->faces[axis][side] == BOUNDARY_ABSORBING ? 2 / h : 0;
            }
            next[axis] += step;
            int64_t neighbour = plain_unknown(grid, next);
            long double complex here = x[plain_unknown(grid, node)];
            sum += (here - (neighbour < 0 ? 0 : x[neighbour])) / (h * h);
        }
    }
    return sum;
}

void plain_helmholtz(const box_grid *grid, const double *k, double shift, const double complex *x,
                     double complex *y) {
    for (int64_t at = 0; at < grid_node_count(grid); at++) {
        int64_t node[MAX_DIMENSION];
        node_at(grid, at, node);
        int64_t i = plain_unknown(grid, node);
        if (i >= 0) {
            double absorption = 0;
            long double complex sum = laplacian_at(grid, node, x, &absorption);
            sum -= (I * absorption * k[at] + (1 + I * shift) * k[at] * k[at]) * x[i];
            y[i] = (double complex)(plain_weight(grid, node) * sum);
        }
    }
}

static const double *field_of(const random_medium *medium, int a) {
    return a == 0 ? medium->wavenumber : medium->modes[a - 1];
}

/* Y -= G_ab ⊗ diag((1 + iβ) w k_a k_b) X, and for a = 0 also i G_b ⊗ diag(e k_b) X. */
static void subtract_term(const random_medium *medium, chaos_matrix g, int a, int b, double shift,
                          block x, block y) {
    const box_grid *grid = &medium->grid;
    for (int64_t at = 0; at < grid_node_count(grid); at++) {
        int64_t node[MAX_DIMENSION];
        node_at(grid, at, node);
        int64_t i = plain_unknown(grid, node);
        if (i < 0) {
            continue;
        }
        double absorption = 0;
        if (a == 0) {
            laplacian_at(grid, node, x.data, &absorption);
        }
        double complex d = plain_weight(grid, node) * field_of(medium, b)[at] *
                           ((1 + I * shift) * field_of(medium, a)[at] + I * absorption);
        for (const chaos_entry *e = g.entries; e < g.entries + g.count; e++) {
            *(double complex *)block_at(y, i, e->row) -=
                e->value * d * *(double complex *)block_at(x, i, e->column);
        }
    }
}

void plain_galerkin(const random_medium *medium, const chaos_basis *basis, double shift, block x,
                    block y) {
    arena memory = {0};
    const double *zero = room_for(&memory, grid_node_count(&medium->grid), sizeof *zero);
    for (int j = 0; j < basis->size; j++) {
        plain_helmholtz(&medium->grid, zero, 0, block_at(x, 0, j), block_at(y, 0, j));
    }
    for (int a = 0; a <= medium->variables; a++) {
        for (int b = 0; b <= medium->variables; b++) {
            chaos_matrix g;
            expect_ok(moment_matrix(&memory, basis, a, b, false, &g));
            subtract_term(medium, g, a, b, shift, x, y);
        }
    }
    arena_free(&memory);
}

box_grid grid_with(const char *faces, int64_t nx, int64_t ny, int64_t nz) {
    box_grid grid = {.dimension = (int)strlen(faces) / 2, .size = {1, 0.8, 1.3}};
    const int64_t cells[MAX_DIMENSION] = {nx, ny, nz};
    for (int face = 0; face < 2 * grid.dimension && face < 2 * MAX_DIMENSION; face++) {
        grid.cells[face / 2] = cells[face / 2];
        grid.faces[face / 2][face % 2] = faces[face] == 'a'   ? BOUNDARY_ABSORBING
                                         : faces[face] == 'd' ? BOUNDARY_DIRICHLET
                                                              : BOUNDARY_NEUMANN;
    }
    return grid;
}

random_medium draw_medium(arena *memory, random_stream *stream, box_grid grid, double k,
                          int variables) {
    int64_t nodes = grid_node_count(&grid);
    random_medium medium = {.grid = grid,
                            .wavenumber = room_for(memory, nodes, sizeof(double)),
                            .variables = variables,
                            .modes = room_for(memory, variables, sizeof(double *)),
                            .laws = room_for(memory, variables, sizeof(random_law))};
    for (int64_t i = 0; i < nodes; i++) {
        medium.wavenumber[i] = k * (0.8 + 0.4 * draw_unit(stream));
    }
    for (int l = 0; l < variables; l++) {
        medium.modes[l] = room_for(memory, nodes, sizeof(double));
        int64_t first = (int64_t)(0.5 * draw_unit(stream) * (double)nodes);
        for (int64_t i = first; i <= first + nodes / 2 && i < nodes; i++) {
            medium.modes[l][i] = 0.1 * k * draw_unit(stream);
        }
    }
    return medium;
}

static double complex value_in(block x, int64_t i, int j) {
    const void *at = block_at(x, i, j);
    return x.precision == PRECISION_DOUBLE ? *(const double complex *)at
                                           : *(const float complex *)at;
}

block draw_block(arena *memory, random_stream *stream, int64_t rows, int columns,
                 precision_kind precision) {
    block x = {.rows = rows, .columns = columns, .stride = rows + 3, .precision = precision};
    x.data = room_for(memory, x.stride * columns, value_size(precision));
    for (int64_t k = 0; k < 2 * x.stride * columns; k++) {
        double part = k / 2 % x.stride < rows ? 2 * draw_unit(stream) - 1 : NAN;
        if (precision == PRECISION_DOUBLE) {
            ((double *)x.data)[k] = part;
        } else {
            ((float *)x.data)[k] = (float)part;
        }
    }
    return x;
}

block widened(arena *memory, block x) {
    double complex *values = room_for(memory, x.rows * x.columns, sizeof *values);
    for (int64_t k = 0; k < x.rows * x.columns; k++) {
        values[k] = value_in(x, k % x.rows, (int)(k / x.rows));
    }
    return block_of(values, x.rows, x.columns, x.rows);
}

double relative_difference(block x, block expected) {
    double difference = 0;
    double largest = 0;
    for (int j = 0; j < x.columns; j++) {
        for (int64_t i = 0; i < x.rows; i++) {
            double gap = cabs(value_in(x, i, j) - value_in(expected, i, j));
            difference = isnan(gap) ? INFINITY : fmax(difference, gap);
            largest = fmax(largest, cabs(value_in(expected, i, j)));
        }
    }
    return difference / largest;
}
