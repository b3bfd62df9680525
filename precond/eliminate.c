/* The multifrontal elimination. A front gathers its entries of S and its children's updates into a
 * dense symmetric matrix F, eliminates its pivots, and passes on the update F₂₂ - W F₁₂. */
#include "kron/vector_kernels.h"
#include "precond/dense.h"
#include "precond/factor_layout.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

/* For one branch, or for the crown. Matrices are stored by rows. */
typedef struct {
    double complex *stack; /* updates that wait for their parents, with F on top */
    double complex *rows;  /* [F₁₁⁻¹; -W] */
    double complex *pivot_block;
    int *indices;
} workspace;

typedef struct {
    const stencil *s;
    const dissection *tree;
    struct factor *f;
    int64_t *offsets; /* of each front's update on its stack */
    double complex **updates;
} elimination;

static int64_t squared(int64_t size) { return size * size; }

/* The row of F that holds a position. */
static int row_in(const dissection *tree, const front *node, int position) {
    if (position < node->first + node->pivots) {
        return position - node->first;
    }
    const int *border = tree->borders + node->border;
    int low = 0;
    for (int high = node->border_size - 1; low < high;) {
        int middle = (low + high) / 2;
        if (border[middle] < position) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return node->pivots + low;
}

static void add_entries(const elimination *job, const front *node, double complex *matrix) {
    const dissection *tree = job->tree;
    int64_t size = node->pivots + node->border_size;
    for (int row = 0; row < node->pivots; row++) {
        int unknown = tree->unknown[node->first + row];
        matrix[row * size + row] += stencil_diagonal(job->s, unknown);
        int neighbours[4];
        int count = dissection_neighbours(tree, unknown, neighbours);
        for (int k = 0; k < count; k++) {
            int position = tree->position[neighbours[k]];
            if (position > node->first + row) {
                int lower = (int)min_index(unknown, neighbours[k]);
                int axis = unknown + neighbours[k] - 2 * lower == tree->width;
                double link = stencil_link(job->s, axis, lower);
                int column = row_in(tree, node, position);
                matrix[row * size + column] -= link;
                matrix[column * size + row] -= link;
            }
        }
    }
}

static void add_update(const elimination *job, const front *node, int child_index, int *rows,
                       double complex *matrix) {
    const front *child = &job->tree->fronts[child_index];
    const double complex *update = job->updates[child_index];
    int64_t size = node->pivots + node->border_size;
    for (int k = 0; k < child->border_size; k++) {
        rows[k] = row_in(job->tree, node, job->tree->borders[child->border + k]);
    }
    for (int i = 0; i < child->border_size; i++) {
        double complex *row = matrix + rows[i] * size;
        for (int j = 0; j < child->border_size; j++) {
            row[rows[j]] += *update++;
        }
    }
}

/* C = beta C + alpha A B. */
static void multiply(int rows, int columns, int inner, double complex alpha,
                     const double complex *a, int lda, const double complex *b, int ldb,
                     double complex beta, double complex *c, int ldc) {
    if (rows > 0) {
        cblas_zgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, rows, columns, inner, &alpha, a, lda,
                    b, ldb, &beta, c, ldc);
    }
}

/* Computes [F₁₁⁻¹; -W] with `damping` added to F₁₁'s diagonal, and returns W's largest entry. */
static double divide(const front *node, const double complex *matrix, double complex damping,
                     const workspace *work) {
    int m = node->pivots;
    int size = m + node->border_size;
    for (int64_t i = 0; i < m; i++) {
        memcpy(work->pivot_block + i * m, matrix + i * size, (size_t)m * sizeof *matrix);
        work->pivot_block[i * m + i] += damping;
    }
    if (!dense_invert(m, work->pivot_block, work->rows, work->indices)) {
        return INFINITY;
    }
    double complex *minus_w = work->rows + squared(m);
    multiply(node->border_size, m, m, -1, matrix + (int64_t)m * size, size, work->rows, m, 0,
             minus_w, m);
    return dense_largest((int64_t)node->border_size * m, minus_w);
}

/* Returns the front's growth. */
static double eliminate_front(const elimination *job, int index, double complex *matrix,
                              const workspace *work) {
    const front *node = &job->tree->fronts[index];
    int m = node->pivots;
    int b = node->border_size;
    int size = m + b;
    memset(matrix, 0, (size_t)squared(size) * sizeof *matrix);
    add_entries(job, node, matrix);
    for (int c = 0; c < 2; c++) {
        if (node->children[c] >= 0) {
            add_update(job, node, node->children[c], work->indices, matrix);
        }
    }

    double limit = dense_growth_limit(job->f->precision);
    double growth = divide(node, matrix, 0, work);
    if (growth > limit) {
        double spacing = grid_spacing(&job->s->grid, 0);
        double scale = fmax(dense_largest((int64_t)m * size, matrix), 1 / (spacing * spacing));
        divide(node, matrix, -I * scale / limit, work); /* the sign that absorption has */
    }
    vector_kernels_for(job->f->precision)
        ->narrow((int64_t)size * m, 1, work->rows, job->f->fronts[index].matrix);

    double complex *trailing = matrix + (int64_t)m * size + m;
    multiply(b, b, m, 1, work->rows + squared(m), m, matrix + m, size, 1, trailing, size);
    job->updates[index] = work->stack + job->offsets[index];
    for (int64_t i = 0; i < b; i++) {
        memmove(job->updates[index] + i * b, trailing + i * size, (size_t)b * sizeof *matrix);
    }
    return growth;
}

/* The fronts of one stack: `count` from a list, or if there is none, from `first` on. */
typedef struct {
    const int *list;
    int first, count;
    int deepest;
} front_set;

static int member(front_set set, int k) { return set.list ? set.list[k] : set.first + k; }

/* A front's update takes the place of those of its children that are on the same stack. */
static int64_t pop_children(const elimination *job, front_set set, const front *node, int64_t top) {
    for (int c = 0; c < 2 && node->depth < set.deepest; c++) {
        top = node->children[c] < 0 ? top : min_index(top, job->offsets[node->children[c]]);
    }
    return top;
}

static status_code plan_stack(arena *temporary, const elimination *job, front_set set,
                              workspace *work) {
    int64_t top = 0;
    int64_t peak = 0;
    int64_t most_rows = 0;
    int64_t most_pivots = 0;
    for (int k = 0; k < set.count; k++) {
        const front *node = &job->tree->fronts[member(set, k)];
        int64_t size = node->pivots + node->border_size;
        peak = max_index(peak, top + squared(size));
        most_rows = max_index(most_rows, size);
        most_pivots = max_index(most_pivots, node->pivots);
        job->offsets[member(set, k)] = pop_children(job, set, node, top);
        top = job->offsets[member(set, k)] + squared(node->border_size);
    }
    ALLOCATE(temporary, work->stack, peak);
    ALLOCATE(temporary, work->rows, most_rows * most_pivots);
    ALLOCATE(temporary, work->pivot_block, squared(most_pivots));
    ALLOCATE(temporary, work->indices, most_rows);
    return STATUS_OK;
}

static double eliminate_set(const elimination *job, front_set set, const workspace *work) {
    double growth = 0;
    int64_t top = 0;
    for (int k = 0; k < set.count; k++) {
        int index = member(set, k);
        growth = fmax(growth, eliminate_front(job, index, work->stack + top, work));
        top = job->offsets[index] + squared(job->tree->fronts[index].border_size);
    }
    return growth;
}

static front_set fronts_of(const branch *own) {
    return (front_set){
        .first = own->first_front, .count = own->root - own->first_front + 1, .deepest = INT32_MAX};
}

status_code factor_eliminate(arena *temporary, const stencil *s, const dissection *tree,
                             struct factor *f) {
    elimination job = {.s = s, .tree = tree, .f = f};
    workspace *work;
    ALLOCATE(temporary, job.offsets, tree->front_count);
    ALLOCATE(temporary, job.updates, tree->front_count);
    ALLOCATE(temporary, work, f->branch_count + 1);
    front_set crown = {.list = f->crown,
                       .count = f->crown_count,
                       .deepest = tree->fronts[f->branches[0].root].depth - 1};
    for (int k = 0; k < f->branch_count; k++) {
        TRY(plan_stack(temporary, &job, fronts_of(&f->branches[k]), &work[k]));
    }
    TRY(plan_stack(temporary, &job, crown, &work[f->branch_count]));

    double growth = 0;
#pragma omp parallel for schedule(static) reduction(max : growth) if (f->branch_count > 1)
    for (int k = 0; k < f->branch_count; k++) {
        growth = fmax(growth, eliminate_set(&job, fronts_of(&f->branches[k]), &work[k]));
    }
    f->growth = fmax(growth, eliminate_set(&job, crown, &work[f->branch_count]));
    return STATUS_OK;
}
