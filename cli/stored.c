#include "cli/stored.h"

#include "cli/files/result_reader.h"

#include <stdio.h>

kw_status stored_run(arguments *given,
                     kw_status (*work)(arguments *given, const files_result *opened)) {
    files_result *opened;
    CHECK(files_open_result(given->operand, &opened));
    if (opened_is_unconverged(opened)) {
        fprintf(stderr, "kronwave: warning: the solve in %s did not converge\n", given->operand);
    }
    kw_status status = work(given, opened);
    files_close_result(opened);
    return status;
}
