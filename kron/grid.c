#include "kron/grid.h"

#include <stdbool.h>
#include <string.h>

static bool face_is(const box_grid *grid, int axis, int side, boundary_kind kind) {
    return axis < grid->dimension && grid->faces[axis][side] == kind;
}

double grid_spacing(const box_grid *grid, int axis) {
    return grid->size[axis] / (double)grid->cells[axis];
}

int64_t grid_node_count(const box_grid *grid) {
    return (grid->cells[0] + 1) * (grid->cells[1] + 1) * (grid->cells[2] + 1);
}

int64_t grid_first_unknown(const box_grid *grid, int axis) {
    return face_is(grid, axis, 0, BOUNDARY_DIRICHLET);
}

int64_t grid_extent(const box_grid *grid, int axis) {
    return grid->cells[axis] + 1 - grid_first_unknown(grid, axis) -
           face_is(grid, axis, 1, BOUNDARY_DIRICHLET);
}

int64_t grid_unknown_count(const box_grid *grid) {
    return grid_extent(grid, 0) * grid_extent(grid, 1) * grid_extent(grid, 2);
}

int64_t grid_node_of(const box_grid *grid, int64_t unknown) {
    int64_t node = 0;
    int64_t stride = 1;
    for (int axis = 0; axis < grid->dimension; axis++) {
        int64_t extent = grid_extent(grid, axis);
        node += (unknown % extent + grid_first_unknown(grid, axis)) * stride;
        unknown /= extent;
        stride *= grid->cells[axis] + 1;
    }
    return node;
}

void grid_spread(const box_grid *grid, double complex *column) {
    int64_t length = grid_extent(grid, 0);
    int64_t filled = grid_node_count(grid); /* nodes from here on are done */
    if (filled == grid_unknown_count(grid)) {
        return;
    }
    for (int64_t line = grid_unknown_count(grid) - length; line >= 0; line -= length) {
        int64_t node = grid_node_of(grid, line);
        memmove(column + node, column + line, (size_t)length * sizeof *column);
        memset(column + node + length, 0, (size_t)(filled - node - length) * sizeof *column);
        filled = node;
    }
    memset(column, 0, (size_t)filled * sizeof *column);
}

axis_row grid_axis_row(const box_grid *grid, int axis, int64_t i) {
    axis_row row = {.weight = 1};
    if (axis >= grid->dimension) {
        return row;
    }
    double h = grid_spacing(grid, axis);
    bool at_end[2] = {i == 0, i == grid_extent(grid, axis) - 1};
    row.link = at_end[1] ? 0 : 1 / (h * h);
    for (int side = 0; side < 2; side++) {
        if (!at_end[side]) {
            continue;
        }
        if (face_is(grid, axis, side, BOUNDARY_DIRICHLET)) {
            row.anchor += 1 / (h * h);
        } else {
            row.weight = 0.5;
            row.absorption = face_is(grid, axis, side, BOUNDARY_ABSORBING) ? 1 / h : 0;
        }
    }
    return row;
}
