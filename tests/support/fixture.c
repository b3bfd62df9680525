#include "tests/support/fixture.h"

void fixture_draw(fixture *f, box_grid grid, double k, int variables, int degree,
                  const random_law *laws) {
    f->medium = draw_medium(&f->memory, &f->stream, grid, k, variables);
    if (laws) {
        memcpy(f->medium.laws, laws, (size_t)variables * sizeof *laws);
    }
    expect_ok(basis_create(&f->memory, variables, f->medium.laws, degree, &f->basis));
    expect_ok(galerkin_create(&f->memory, &f->medium, &f->basis, &f->op));
}

block fixture_block(fixture *f, precision_kind precision) {
    return draw_block(&f->memory, &f->stream, f->op.n, f->op.p, precision);
}

block fixture_product(fixture *f, double shift, block x) {
    block y = widened(&f->memory, x);
    plain_galerkin(&f->medium, &f->basis, shift, widened(&f->memory, x), y);
    return y;
}
