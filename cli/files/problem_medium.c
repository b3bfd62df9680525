#include "cli/files/field.h"
#include "cli/files/node.h"
#include "cli/files/problem_file.h"

#include <string.h>

/* The library's complaint about a field's values, with the file that they came from. */
static kw_status about_field(const node *given, kw_status status) {
    const node *file = node_get(given, "file");
    if (from_library(status) != KW_OK && file) {
        bool raw = node_get(given, "dtype") != NULL;
        error_set("%s: %s%s", file->text, files_last_error(),
                  raw ? " (are dtype and byte_order right?)" : "");
    }
    return at_node(given, status);
}

kw_status read_medium(pool *memory, const node *entry, kw_problem *problem) {
    const node *given, *frequency = node_get(entry, "frequency");
    double *field, hertz;
    CHECK(node_check_keys(entry, "velocity, frequency, wavenumber"));
    CHECK(node_one_of(entry, "velocity, wavenumber", &given));
    if (strcmp(given->key, "wavenumber") == 0) {
        if (frequency) {
            return REFUSE_AT(frequency, "goes with 'velocity', not 'wavenumber'; remove it");
        }
        CHECK(field_read_real(memory, given, problem, &field));
        return about_field(given, kw_problem_set_wavenumber(problem, field));
    }
    CHECK(node_require(entry, "frequency", &frequency));
    CHECK(node_number(frequency, &hertz));
    if (hertz <= 0) {
        return REFUSE_AT(frequency, "must be positive, not %.60s", frequency->text);
    }
    CHECK(field_read_real(memory, given, problem, &field));
    return about_field(given, kw_problem_set_velocity(problem, field, hertz));
}
