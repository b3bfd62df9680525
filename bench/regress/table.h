/* A table of text, printed in aligned columns or as Markdown. */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

/* A table is an array of rows, each an array of strings. The first row is the header. */
json_t *table_create(const char *const header[], int columns);
void table_start_row(json_t *table);
void table_add_cell(json_t *table, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* In s, ms or us; empty for NaN. */
void table_add_time(json_t *table, double seconds);
/* `format` takes one double. The cell is empty for NaN. */
void table_add_number(json_t *table, const char *format, double value);

/* Prints the table and frees it. */
void table_finish(json_t *table, bool markdown, FILE *out);
