#include "bench/regress/table.h"

#include <math.h>
#include <stdarg.h>

json_t *table_create(const char *const header[], int columns) {
    json_t *table = json_array();
    table_start_row(table);
    for (int i = 0; i < columns; i++) {
        table_add_cell(table, "%s", header[i]);
    }
    return table;
}

void table_start_row(json_t *table) { json_array_append_new(table, json_array()); }

void table_add_cell(json_t *table, const char *format, ...) {
    char text[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    /* Names come from files, and must not break the table or steer the terminal. */
    for (char *c = text; *c; c++) {
        if ((unsigned char)*c < ' ' || *c == '|') {
            *c = ' ';
        }
    }
    json_t *row = json_array_get(table, json_array_size(table) - 1);
    json_array_append_new(row, json_string_nocheck(text));
}

void table_add_number(json_t *table, const char *format, double value) {
    if (isnan(value)) {
        table_add_cell(table, "%s", "");
    } else {
        table_add_cell(table, format, value);
    }
}

void table_add_time(json_t *table, double seconds) {
    if (seconds < 1e-3) {
        table_add_number(table, "%.1f us", 1e6 * seconds);
    } else if (seconds < 1) {
        table_add_number(table, "%.2f ms", 1e3 * seconds);
    } else {
        table_add_number(table, "%.2f s", seconds);
    }
}

static int column_width(const json_t *table, size_t column) {
    size_t width = 0;
    for (size_t i = 0; i < json_array_size(table); i++) {
        size_t length = json_string_length(json_array_get(json_array_get(table, i), column));
        width = length > width ? length : width;
    }
    return (int)width;
}

/* The first and last columns hold words, and those between them numbers. */
static void print_row(const json_t *table, const json_t *row, bool markdown, FILE *out) {
    size_t last = json_array_size(row) - 1;
    for (size_t j = 0; j <= last; j++) {
        const char *text = json_string_value(json_array_get(row, j));
        if (markdown) {
            fprintf(out, "| %s %s", text, j == last ? "|\n" : "");
        } else if (j == last) {
            fprintf(out, "%s\n", text);
        } else {
            fprintf(out, j == 0 ? "%-*s  " : "%*s  ", column_width(table, j), text);
        }
    }
}

void table_finish(json_t *table, bool markdown, FILE *out) {
    for (size_t i = 0; i < json_array_size(table); i++) {
        const json_t *row = json_array_get(table, i);
        print_row(table, row, markdown, out);
        for (size_t j = 0; markdown && i == 0 && j <= json_array_size(row); j++) {
            fputs(j < json_array_size(row) ? "|---" : "|\n", out);
        }
    }
    json_decref(table);
}
