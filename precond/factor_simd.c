#include "kron/simd.h"
#include "precond/factor_kernels.h"

/* A tile of the product keeps 2 × rows × packs sums in registers: AVX-512 has 32, the others 16. */
enum { MOST_PACKS = 3, TILE_ROWS = PACK_BYTES == 64 ? 4 : 2 };

#define LANE_ZIP_LOW(i) 2 * ((i) / 2 + (i) % 2 * LANES), 2 * ((i) / 2 + (i) % 2 * LANES) + 1
#define LANE_ZIP_HIGH(i) LANE_ZIP_LOW((i) + LANES)

/* Interleaving the two halves of a square, log₂(LANES) times over, transposes it. */
INLINE void transpose(pack square[LANES]) {
#if LANES > 1
    UNROLL for (int size = 1; size < LANES; size *= 2) {
        pack zipped[LANES];
        UNROLL for (int k = 0; k < LANES / 2; k++) {
            zipped[2 * k] = SHUFFLE(square[k], square[k + LANES / 2], LANE_ZIP_LOW);
            zipped[2 * k + 1] = SHUFFLE(square[k], square[k + LANES / 2], LANE_ZIP_HIGH);
        }
        UNROLL for (int k = 0; k < LANES; k++) { square[k] = zipped[k]; }
    }
#else
    (void)square;
#endif
}

enum { ROWS_AHEAD = 32 }; /* the panel's rows come in no order that the processor could foresee */

INLINE void prefetch_rows(panel_view panel, const int *position) {
    UNROLL for (int k = 0; k < LANES; k++) {
        for (int v = 0; v < panel.packs; v++) {
            __builtin_prefetch((pack *)panel.data + (int64_t)position[k] * panel.packs + v);
        }
    }
}

INLINE void gather_rows(block from, int64_t i, int64_t count, const int *position,
                        panel_view panel) {
    for (int v = 0; v < panel.packs; v++) {
        pack square[LANES];
        UNROLL for (int k = 0; k < LANES; k++) {
            int j = v * LANES + k;
            square[k] = j < from.columns
                            ? load_first((const scalar *)from.data + i + j * from.stride, count)
                            : (pack){0};
        }
        transpose(square);
        UNROLL for (int k = 0; k < count; k++) {
            ((pack *)panel.data)[(int64_t)position[i + k] * panel.packs + v] = square[k];
        }
    }
}

static void gather(block from, index_range rows, const int *position, panel_view panel) {
    int64_t i = rows.first;
    for (; i + LANES <= rows.end; i += LANES) {
        prefetch_rows(panel, position + min_index(i + ROWS_AHEAD, rows.end - LANES));
        gather_rows(from, i, LANES, position, panel);
    }
    if (i < rows.end) {
        gather_rows(from, i, rows.end - i, position, panel);
    }
}

INLINE void scatter_rows(panel_view panel, const int *position, int64_t i, int64_t count,
                         block to) {
    for (int v = 0; v < panel.packs; v++) {
        pack square[LANES];
        UNROLL for (int k = 0; k < LANES; k++) {
            square[k] = k < count ? ((pack *)panel.data)[(int64_t)position[i + k] * panel.packs + v]
                                  : (pack){0};
        }
        transpose(square);
        UNROLL for (int k = 0; k < LANES; k++) {
            int j = v * LANES + k;
            if (j < to.columns) {
                store_first((scalar *)to.data + i + j * to.stride, count, square[k]);
            }
        }
    }
}

static void scatter(panel_view panel, const int *position, index_range rows, block to) {
    int64_t i = rows.first;
    for (; i + LANES <= rows.end; i += LANES) {
        prefetch_rows(panel, position + min_index(i + ROWS_AHEAD, rows.end - LANES));
        scatter_rows(panel, position, i, LANES, to);
    }
    if (i < rows.end) {
        scatter_rows(panel, position, i, rows.end - i, to);
    }
}

/* Rows first..first + rows - 1 of a front's product. Forward, the border's rows gain the matrix
 * times the pivots' rows; backward, the pivots' rows become its transpose times all listed rows. */
INLINE void multiply_tile(const factor_front *node, bool forward, int first, int rows, int packs,
                          pack *panel) {
    int64_t m = node->pivots;
    const real *matrix = (const real *)node->matrix + 2 * (forward ? (m + first) * m : first);
    int64_t row_step = forward ? 2 * m : 2;
    int64_t inner_step = forward ? 2 : 2 * m;
    int64_t inner = forward ? m : m + node->border_size;

    pack by_real[TILE_ROWS][MOST_PACKS] = {{{0}}};
    pack by_imaginary[TILE_ROWS][MOST_PACKS] = {{{0}}};
    for (int64_t k = 0; k < inner; k++, matrix += inner_step) {
        const pack *source = panel + (forward ? node->first + k : node->rows[k]) * packs;
        UNROLL for (int r = 0; r < rows; r++) {
            UNROLL for (int v = 0; v < packs; v++) {
                by_real[r][v] += matrix[r * row_step] * source[v];
                by_imaginary[r][v] += matrix[r * row_step + 1] * source[v];
            }
        }
    }
    UNROLL for (int r = 0; r < rows; r++) {
        int64_t row = forward ? node->rows[m + first + r] : node->first + first + r;
        pack *target = panel + row * packs;
        UNROLL for (int v = 0; v < packs; v++) {
            pack product = by_real[r][v] + times_i(by_imaginary[r][v]);
            target[v] = forward ? target[v] + product : product;
        }
    }
}

INLINE void multiply_rows(const factor_front *node, bool forward, index_range rows, int packs,
                          pack *panel) {
    int i = (int)rows.first;
    for (; i + TILE_ROWS <= rows.end; i += TILE_ROWS) {
        multiply_tile(node, forward, i, TILE_ROWS, packs, panel);
    }
    UNROLL for (int left = 1; left < TILE_ROWS; left++) {
        if (rows.end - i == left) {
            multiply_tile(node, forward, i, left, packs, panel);
        }
    }
}

INLINE void multiply_any_width(const factor_front *node, bool forward, index_range rows,
                               panel_view panel) {
    UNROLL for (int packs = 1; packs <= MOST_PACKS; packs++) {
        if (panel.packs == packs) {
            multiply_rows(node, forward, rows, packs, panel.data);
        }
    }
}

static void forward_rows(const factor_front *node, index_range rows, panel_view panel) {
    multiply_any_width(node, true, rows, panel);
}

static void backward_rows(const factor_front *node, index_range rows, panel_view panel) {
    multiply_any_width(node, false, rows, panel);
}

/* Most fronts are so small that the processor never sees a stream to fetch ahead. */
enum { FRONTS_AHEAD = 4, MOST_BYTES_AHEAD = 2048 };

INLINE void prefetch_front(const factor_front *node, panel_view panel) {
    int64_t entries = (int64_t)(node->pivots + node->border_size) * node->pivots;
    prefetch_bytes(node->matrix, min_index(entries * (int64_t)sizeof(scalar), MOST_BYTES_AHEAD));
    prefetch_bytes((pack *)panel.data + (int64_t)node->first * panel.packs,
                   min_index((int64_t)node->pivots * panel.packs * PACK_BYTES, MOST_BYTES_AHEAD));
    __builtin_prefetch(node->rows);
}

static void forward(const factor_front *fronts, int count, panel_view panel) {
    for (const factor_front *node = fronts; node < fronts + count; node++) {
        if (node + FRONTS_AHEAD < fronts + count) {
            prefetch_front(node + FRONTS_AHEAD, panel);
        }
        forward_rows(node, (index_range){0, node->border_size}, panel);
    }
}

static void backward(const factor_front *fronts, int count, panel_view panel) {
    pack *rows = panel.data;
    for (int i = count - 1; i >= 0; i--) {
        const factor_front *node = &fronts[i];
        if (i >= FRONTS_AHEAD) {
            prefetch_front(node - FRONTS_AHEAD, panel);
        }
        memcpy(rows + (int64_t)node->rows[0] * panel.packs,
               rows + (int64_t)node->first * panel.packs,
               (size_t)node->pivots * (size_t)panel.packs * sizeof *rows);
        backward_rows(node, (index_range){0, node->pivots}, panel);
    }
}

KERNELS(factor_kernels) = {LANES,   MOST_PACKS, gather,       scatter,
                           forward, backward,   forward_rows, backward_rows};
