#include "cli/files/staging.h"

#include "cli/files/result_names.h"
#include "cli/files/summary.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

/* Calls `visit` on each entry of `folder` until one gives false, and tells whether none did. */
typedef bool (*visitor)(const char *folder, const char *name, const char *target);

static bool each_entry(const char *folder, visitor visit, const char *target) {
    struct dirent **entries;
    int count = scandir(folder, &entries, NULL, NULL);
    bool going = count >= 0;
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        if (going && strcmp(name, ".") != 0 && strcmp(name, "..") != 0) {
            going = visit(folder, name, target);
        }
        free(entries[i]);
    }
    if (count >= 0) {
        free(entries);
    }
    return going;
}

/* Never replaces a file. */
static bool move_entry(const char *folder, const char *name, const char *target) {
    path_text to = path_join(target, name);
    struct stat about;
    if (lstat(to.text, &about) == 0) {
        errno = EEXIST;
        return false;
    }
    return rename(path_join(folder, name).text, to.text) == 0;
}

static bool is_ours(const char *name) { return is_result_file(name) || strstr(name, PARTIAL_MARK); }

static bool hand_back(const char *folder, const char *name, const char *target) {
    if (!is_ours(name)) {
        move_entry(folder, name, target);
    }
    return true;
}

static bool remove_ours(const char *folder, const char *name, const char *target) {
    (void)target;
    if (is_ours(name)) {
        unlink(path_join(folder, name).text);
    }
    return true;
}

/* Removes a hidden folder, after handing the user's files in it back to `folder`. */
static void retire(const char *hidden, const char *folder) {
    each_entry(hidden, hand_back, folder);
    each_entry(hidden, remove_ours, NULL);
    rmdir(hidden);
}

static int open_folder(const char *path) {
    return open(path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
}

/* A stage for `target` that nobody has locked was left by a run that was killed. */
static bool retire_if_stale(const char *folder, const char *name, const char *target) {
    char prefix[NAME_MAX + 1];
    snprintf(prefix, sizeof prefix, ".%.200s" PARTIAL_MARK, path_name(target));
    if (strncmp(name, prefix, strlen(prefix)) != 0) {
        return true;
    }
    path_text stage = path_join(folder, name);
    int lock = open_folder(stage.text);
    if (lock >= 0) {
        if (flock(lock, LOCK_EX | LOCK_NB) == 0) {
            retire(stage.text, target);
        }
        close(lock);
    }
    return true;
}

static bool is_free_name(const char *folder, const char *name, const char *target) {
    (void)folder;
    if (is_result_file(name)) {
        error_set("%s holds no kronwave result, but a file %s that a result would replace; "
                  "choose another folder",
                  target, name);
    }
    return !is_result_file(name);
}

static kw_status check_existing(const char *folder) {
    if (access(path_join(folder, ".").text, R_OK | W_OK | X_OK) != 0) {
        return REFUSE("cannot write a result in %s: %m", folder);
    }
    return summary_is_in(folder) || each_entry(folder, is_free_name, folder) ? KW_OK : KW_INVALID;
}

static kw_status locate_new(const char *folder, path_text *absolute) {
    path_text trimmed, parent;
    snprintf(trimmed.text, sizeof trimmed.text, "%s", folder);
    for (size_t n = strlen(trimmed.text); n > 1 && trimmed.text[n - 1] == '/'; n--) {
        trimmed.text[n - 1] = '\0';
    }
    struct stat about;
    if (lstat(trimmed.text, &about) == 0) {
        return REFUSE("cannot create %s: it is a link that leads nowhere", folder);
    }
    if (errno != ENOENT || !*folder || !realpath(path_folder(trimmed.text).text, parent.text)) {
        return REFUSE("cannot create the folder '%s': %m", folder);
    }
    *absolute = path_join(parent.text, path_name(trimmed.text));
    return KW_OK;
}

static bool is_working_folder(const char *folder) {
    path_text working;
    return getcwd(working.text, sizeof working.text) && strcmp(working.text, folder) == 0;
}

/* The stage starts inside an existing folder. If it cannot move out, then the folder is a mount
 * point or its parent is read-only, and it cannot be exchanged either. Exchanging the working
 * folder would strand the user's shell. */
static bool make_stage(staging *staged, bool exists) {
    const char *folder = staged->folder.text;
    path_text beside = path_partial(path_folder(folder).text, path_name(folder));
    staged->stage = exists ? path_partial(folder, path_name(folder)) : beside;
    if (mkdir(staged->stage.text, 0777) != 0) {
        return false;
    }
    staged->lock = open_folder(staged->stage.text);
    flock(staged->lock, LOCK_EX | LOCK_NB);
    struct stat about;
    if (exists && stat(folder, &about) == 0) {
        chmod(staged->stage.text, about.st_mode & 07777);
        staged->in_place = about.st_uid != geteuid() || is_working_folder(folder) ||
                           rename(staged->stage.text, beside.text) != 0;
    }
    if (!staged->in_place) {
        staged->stage = beside;
    }
    return true;
}

kw_status staging_begin(const char *folder, staging *staged) {
    *staged = (staging){.lock = -1};
    bool exists = realpath(folder, staged->folder.text) != NULL;
    CHECK(exists ? check_existing(folder) : locate_new(folder, &staged->folder));
    const char *target = staged->folder.text;
    each_entry(path_folder(target).text, retire_if_stale, target);
    each_entry(target, retire_if_stale, target);
    if (!make_stage(staged, exists)) {
        return errno == ENOSPC || errno == EDQUOT
                   ? FAILURE("cannot write a result in %s: %m", folder)
                   : REFUSE("cannot write a result in %s: %m", folder);
    }
    return KW_OK;
}

path_text staging_path(const staging *staged, const char *name) {
    return path_join(staged->stage.text, name);
}

static bool move_data_file(const char *folder, const char *name, const char *target) {
    return !is_result_file(name) || strcmp(name, SUMMARY_FILE) == 0 ||
           move_entry(folder, name, target);
}

/* The summary leaves first and arrives last, so a mixture never passes for a result. */
static kw_status replace_files(const char *stage, const char *folder) {
    path_text earlier = path_partial(folder, "earlier");
    if (mkdir(earlier.text, 0777) != 0) {
        return FAILURE("cannot write a result in %s: %m", folder);
    }
    if ((!move_entry(folder, SUMMARY_FILE, earlier.text) && errno != ENOENT) ||
        !each_entry(folder, move_data_file, earlier.text) ||
        !each_entry(stage, move_data_file, folder) || !move_entry(stage, SUMMARY_FILE, folder)) {
        error_set("cannot replace the result in %s: %m", folder);
        if (rmdir(earlier.text) != 0) {
            error_set("%s; the earlier files are in %s", files_last_error(), earlier.text);
        }
        return KW_FAILED;
    }
    retire(earlier.text, folder);
    return KW_OK;
}

static kw_status publish(const staging *staged) {
    const char *stage = staged->stage.text, *folder = staged->folder.text;
    if (!staged->in_place && rename(stage, folder) == 0) { /* it was absent or empty */
        return KW_OK;
    }
    CHECK(check_existing(folder));
    if (!staged->in_place && renameat2(AT_FDCWD, stage, AT_FDCWD, folder, RENAME_EXCHANGE) == 0) {
        return KW_OK;
    }
    return replace_files(stage, folder);
}

kw_status staging_end(staging *staged, kw_status status) {
    if (status == KW_OK) {
        status = publish(staged);
    }
    retire(staged->stage.text, staged->folder.text); /* after an exchange, the earlier result */
    close(staged->lock);
    return status;
}

kw_status staging_check(const char *folder) {
    staging staged;
    CHECK(staging_begin(folder, &staged));
    staging_end(&staged, KW_CANCELLED);
    return KW_OK;
}
