#include "api/law.h"

#include "api/status.h"

struct kw_law {
    random_law law; /* all that a lent handle has */
    arena memory;
};

const random_law *law_of(const kw_law *law) {
    static const random_law uniform = {0};
    return law ? (const random_law *)law : &uniform;
}

static status_code create(arena *memory, const random_law *given, kw_law **law) {
    kw_law *made;
    ALLOCATE(memory, made, 1);
    TRY(law_copy(memory, 1, given, &made->law));
    made->memory = *memory;
    *law = made;
    return STATUS_OK;
}

kw_status kw_law_create(const char *kind, const double *parameters, int64_t count, kw_law **law) {
    REQUIRE(law);
    *law = NULL;
    arena memory = {0};
    random_law given;
    status_code status = law_from_name(kind, parameters, count, &given);
    if (status == STATUS_OK) {
        status = create(&memory, &given, law);
    }
    if (status != STATUS_OK) {
        arena_free(&memory);
    }
    return public_status(status);
}

void kw_law_destroy(kw_law *law) {
    if (law) {
        arena_free(&law->memory);
    }
}

const char *kw_law_kind(const kw_law *law) { return law_name(law_of(law)); }

const double *kw_law_parameters(const kw_law *law, int64_t *count) {
    if (count) {
        *count = law_of(law)->parameter_count;
    }
    return law_of(law)->parameters;
}
