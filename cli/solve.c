#include "cli/commands.h"
#include "cli/display.h"
#include "cli/files/result_writer.h"
#include "cli/files/summary.h"
#include "cli/interrupt.h"
#include "cli/job.h"
#include "cli/progress.h"

static kw_status save(const char *folder, const kw_problem *problem, const kw_result *result) {
    json_t *summary;
    OBTAIN(summary, summary_create(problem, kw_result_report(result)));
    staging staged;
    interrupts_hold();
    kw_status status = staging_begin(folder, &staged);
    if (status == KW_OK) {
        status = write_result(&staged, problem, result, summary);
        status = staging_end(&staged, unless_interrupted(status));
    }
    interrupts_release();
    json_decref(summary);
    return status == KW_OK ? KW_OK : FAILURE("the result was not saved: %s", files_last_error());
}

/* The report is shown even if the result cannot be saved. */
static kw_status deliver(const arguments *given, const job *loaded, const kw_result *result) {
    const char *folder = argument(given, "out");
    kw_status saved = folder ? save(folder, loaded->problem, result) : KW_OK;
    display_warnings(kw_result_report(result), loaded->warnings_shown);
    CHECK(display_report(given, loaded->problem, kw_result_report(result)));
    if (folder && saved == KW_OK && !argument(given, "json") && !argument(given, "quiet")) {
        printf("result     %s\n", folder);
    }
    return saved;
}

static kw_status solve(arguments *given, job *loaded) {
    progress shown = progress_begin(!argument(given, "quiet"));
    kw_solver_set_monitor(loaded->solver, progress_step, &shown);
    kw_result *result = NULL;
    kw_status solved = from_library(kw_solver_run(loaded->solver, &result));
    progress_end(&shown);
    if (solved != KW_OK && solved != KW_NOT_CONVERGED) {
        return solved;
    }
    kw_solver_destroy(loaded->solver); /* its memory can now cache the files */
    loaded->solver = NULL;

    const char *why = pool_format(&given->memory, "%s", files_last_error());
    kw_status delivered = why ? deliver(given, loaded, result) : KW_OUT_OF_MEMORY;
    kw_result_destroy(result);
    CHECK(delivered);
    error_set("%s", why);
    return solved;
}

static kw_status run_solve(arguments *given) {
    if (argument(given, "out")) {
        CHECK(staging_check(argument(given, "out")));
    }
    return job_run(given, solve);
}

static const flag FLAGS[] = {
    {"out", "DIR", "write the result folder, in place of an earlier result there"},
    {"json", NULL, "print the summary as JSON, and nothing else on the standard output"},
    {"quiet", NULL, "no progress and no report: print warnings and errors alone"},
    {0},
};

const command SOLVE_COMMAND = {
    .name = "solve",
    .operand = "PROBLEM",
    .summary = "solve for the chaos coefficients of the field",
    .flags = FLAGS,
    .takes_settings = true,
    .examples = "  kronwave solve wedge --degree 8 --out result\n"
                "  kronwave solve line --k 100 --method gmres --precond mean --json\n"
                "  kronwave solve model.yaml --degree auto --accuracy 1e-3 --check 10\n",
    .run = run_solve,
};
