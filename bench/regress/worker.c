#include "bench/regress/worker.h"

#include "bench/regress/sample.h"

#include <errno.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* Leaves the child's standard output in `output`. */
static status_code run_child(const char *const argv[], FILE *output) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, fileno(output), STDOUT_FILENO);
    pid_t child;
    int error = posix_spawn(&child, argv[0], &actions, NULL, (char *const *)argv, environ);
    posix_spawn_file_actions_destroy(&actions);
    int end = 0;
    if (error || waitpid(child, &end, 0) < 0) {
        return FAIL(STATUS_INVALID, "cannot run %s: %s", argv[0], strerror(error ? error : errno));
    }
    if (WIFSIGNALED(end)) {
        return FAIL(STATUS_FAILED, "the process died: %s", strsignal(WTERMSIG(end)));
    }
    if (WEXITSTATUS(end) != 0) {
        return FAIL(STATUS_FAILED, "%s ended with status %d", argv[0], WEXITSTATUS(end));
    }
    rewind(output);
    return STATUS_OK;
}

static status_code ask(const char *const argv[], json_t **answer) {
    *answer = NULL;
    FILE *output = tmpfile();
    if (!output) {
        return FAIL(STATUS_INVALID, "cannot make a temporary file: %s", strerror(errno));
    }
    status_code status = run_child(argv, output);
    if (status == STATUS_OK && !(*answer = json_loadf(output, 0, NULL))) {
        status = FAIL(STATUS_INVALID, "%s does not answer as kronwave-bench does", argv[0]);
    }
    fclose(output);
    return status;
}

status_code worker_list(const char *program, bool full, const char *filter, json_t **names) {
    const char *argv[] = {program, "list", "--filter", filter, full ? "--full" : NULL, NULL};
    return ask(argv, names) == STATUS_OK ? STATUS_OK : STATUS_INVALID;
}

json_t *worker_sample(const char *program, const char *name, json_t **context) {
    const char *argv[] = {program, "sample", name, NULL};
    json_t *answer, *sample = NULL;
    *context = NULL;
    if (ask(argv, &answer) != STATUS_OK) {
        return sample_of_failure(name, status_message());
    }
    if (json_unpack(answer, "{sO sO}", "context", context, "sample", &sample) != 0) {
        sample = sample_of_failure(name, "the process gave no sample");
    }
    json_decref(answer);
    return sample;
}
