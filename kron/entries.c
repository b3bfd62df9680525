#include "kron/entries.h"

static index_range couplings_of(const kron_operator *op, int j) {
    return op->term_count > 0 ? (index_range){op->row_start[j], op->row_start[j + 1]}
                              : (index_range){0, 0};
}

status_code entries_allocate(arena *memory, const kron_operator *op, matrix_row *row) {
    int64_t longest = 0;
    for (int j = 0; j < op->p; j++) {
        index_range couplings = couplings_of(op, j);
        longest = max_index(longest, couplings.end - couplings.first);
    }
    longest += 2 * MAX_DIMENSION + 1;
    row->count = 0;
    ALLOCATE(memory, row->columns, longest);
    ALLOCATE(memory, row->values, longest);
    return STATUS_OK;
}

static void append(matrix_row *row, int64_t column, double complex value) {
    row->columns[row->count] = column;
    row->values[row->count++] = value;
}

/* Takes the couplings to polynomial `j` off the front of `rest`, and sums them at unknown i. */
static double complex take_couplings(const kron_operator *op, index_range *rest, int j, int64_t i) {
    double complex sum = 0;
    for (; rest->first < rest->end && op->couplings[rest->first].column == j; rest->first++) {
        coupling entry = op->couplings[rest->first];
        sum += entry.value * term_field(&op->terms[entry.term], i) *
               operator_coefficient(op, entry.term);
    }
    return sum;
}

static void append_couplings_below(const kron_operator *op, index_range *rest, int end, int64_t i,
                                   matrix_row *row) {
    while (rest->first < rest->end && op->couplings[rest->first].column < end) {
        int j = op->couplings[rest->first].column;
        double complex value = take_couplings(op, rest, j, i);
        if (value != 0) {
            append(row, j * op->n + i, value);
        }
    }
}

void entries_of_row(const kron_operator *op, int64_t index, matrix_row *row) {
    const stencil *s = op->mean;
    int64_t i = index % op->n;
    int j = (int)(index / op->n);
    index_range rest = couplings_of(op, j);
    row->count = 0;

    append_couplings_below(op, &rest, j, i, row);
    for (int axis = s->grid.dimension - 1; axis >= 0; axis--) {
        double link = stencil_link(s, axis, i - s->strides[axis]);
        if (link != 0) {
            append(row, index - s->strides[axis], -link);
        }
    }
    double complex diagonal = stencil_diagonal(s, i);
    append(row, index,
           (op->conjugate ? conj(diagonal) : diagonal) + take_couplings(op, &rest, j, i));
    for (int axis = 0; axis < s->grid.dimension; axis++) {
        double link = stencil_link(s, axis, i);
        if (link != 0) {
            append(row, index + s->strides[axis], -link);
        }
    }
    append_couplings_below(op, &rest, op->p, i, row);
}
