#include "cli/files/result_reader.h"

#include "cli/files/npy.h"
#include "cli/files/result_names.h"
#include "cli/files/result_writer.h"
#include "cli/files/stored_problem.h"
#include "cli/files/summary.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

struct files_result {
    pool memory;
    struct stat summary_file;
    bytes summary_text;
    json_t *summary;
    kw_problem *problem;
    kw_result *result;
};

/* Maps a stack of `count` arrays of shape `item`; any number of them if `count` is negative. */
static kw_status map_stack(pool *memory, const char *folder, const char *name, int64_t count,
                           array_shape item, stored_array *array) {
    path_text path = path_join(folder, name);
    bytes content;
    CHECK(pool_map_file(memory, path.text, &content));
    if (npy_parse(content, array) != KW_OK) {
        return REFUSE("%s: %s", path.text, files_last_error());
    }
    item_type type = array->type;
    if (type.kind != 'c' || type.size != sizeof(kw_complex) ||
        type.big_endian != HOST_IS_BIG_ENDIAN || array->fortran_order ||
        (uintptr_t)array->data % sizeof(double) != 0) {
        return REFUSE("%s is not complex128 in C order, as kronwave writes it", path.text);
    }
    array_shape expected = shape_stacked(count < 0 ? array->shape.extent[0] : count, item);
    if (!shape_equal(array->shape, expected) || expected.extent[0] > INT_MAX) {
        return REFUSE("%s has shape (%s), but the summary calls for (%s)", path.text,
                      shape_format(array->shape, ", ").text, shape_format(expected, ", ").text);
    }
    return KW_OK;
}

/* p = (s + r)! / (s! r!) */
static double basis_size(int64_t variables, int64_t degree) {
    double size = 1;
    for (int64_t l = 1; l <= variables; l++) {
        size = size * ((double)degree + (double)l) / (double)l;
    }
    return size;
}

static kw_status read_result(const char *folder, files_result *opened) {
    pool *memory = &opened->memory;
    stat(path_join(folder, SUMMARY_FILE).text, &opened->summary_file);
    CHECK(summary_read(memory, folder, &opened->summary_text, &opened->summary));
    json_int_t degree, size;
    json_t *laws;
    if (json_unpack(opened->summary, "{sI sI so}", "degree", &degree, "basis_size", &size, "laws",
                    &laws) != 0 ||
        degree < 0 || degree > INT_MAX ||
        basis_size((int64_t)json_array_size(laws), degree) != (double)size) {
        return REFUSE("%s/" SUMMARY_FILE " is damaged: degree, basis_size and laws must agree",
                      folder);
    }
    if (stored_grid(opened->summary, &opened->problem) != KW_OK) {
        return REFUSE("%s/" SUMMARY_FILE " is damaged: %s", folder, files_last_error());
    }

    /* The arrays vouch for the grid's size before any memory is spent on it. */
    array_shape field = shape_of_fields(opened->problem);
    stored_array fields, chaos = {0};
    int rank = 0;
    if (access(path_join(folder, SPACE_FACTOR_FILE).text, F_OK) == 0) {
        CHECK(map_stack(memory, folder, SPACE_FACTOR_FILE, -1, field, &fields));
        rank = (int)fields.shape.extent[0];
        CHECK(map_stack(memory, folder, CHAOS_FACTOR_FILE, size, (array_shape){1, {rank}}, &chaos));
    } else {
        CHECK(map_stack(memory, folder, COEFFICIENTS_FILE, size, field, &fields));
    }
    if (stored_variables(opened->summary, opened->problem) != KW_OK ||
        from_library(kw_result_create(opened->problem, (int)degree, fields.data, chaos.data, rank,
                                      &opened->result)) != KW_OK) {
        return REFUSE("%s: %s", folder, files_last_error());
    }
    return opened_is_current(opened, folder);
}

kw_status files_open_result(const char *folder, files_result **opened) {
    staging_recover(folder);
    pool memory = {0};
    RESERVE(&memory, *opened, 1);
    (*opened)->memory = memory;
    kw_status status = read_result(folder, *opened);
    if (status != KW_OK) {
        files_close_result(*opened);
        *opened = NULL;
    }
    return status;
}

void files_close_result(files_result *opened) {
    if (opened) {
        kw_result_destroy(opened->result);
        kw_problem_destroy(opened->problem);
        json_decref(opened->summary);
        pool memory = opened->memory;
        pool_free(&memory);
    }
}

kw_status opened_is_current(const files_result *opened, const char *folder) {
    struct stat now;
    const struct stat *then = &opened->summary_file;
    if (stat(path_join(folder, SUMMARY_FILE).text, &now) != 0 || now.st_ino != then->st_ino ||
        now.st_mtim.tv_sec != then->st_mtim.tv_sec ||
        now.st_mtim.tv_nsec != then->st_mtim.tv_nsec) {
        return FAILURE("another run has replaced the result in %s; try again", folder);
    }
    return KW_OK;
}

bool opened_is_unconverged(const files_result *opened) {
    return json_is_false(json_object_get(opened->summary, "converged"));
}

const kw_problem *files_result_problem(const files_result *opened) { return opened->problem; }
const kw_result *files_result_expansion(const files_result *opened) { return opened->result; }
const char *files_result_summary(const files_result *opened) { return opened->summary_text.data; }

kw_status files_save_opened_result(const char *folder, const files_result *opened) {
    /* Printing a tree may mark it, so each thread that shares `opened` prints its own. */
    json_t *summary = json_loadb(opened->summary_text.data, opened->summary_text.size, 0, NULL);
    if (!summary) {
        return FAILURE("out of memory for the summary");
    }
    kw_status status = save_with_summary(folder, opened->problem, opened->result, summary);
    json_decref(summary);
    return status;
}
