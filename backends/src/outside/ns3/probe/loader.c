/* Preloaded into every process that `simbench profile` starts, such as the compilers and scripts on
 * the way to a simulation. It needs no ns-3 itself. In a process that has ns-3, it has the probe
 * built for that very library, and loads it. */
#define _GNU_SOURCE

#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static const char SIMULATOR_RUN[] = "_ZN3ns39Simulator3RunEv";

typedef void *(*Dlopen)(const char *, int);

static Dlopen real_dlopen(void) {
    Dlopen function;
    *(void **)&function = dlsym(RTLD_NEXT, "dlopen");
    return function;
}

/* simbench leaves the probe at `probe`, or else its reason in `folder`. */
static void build(const char *simbench, const char *library, const char *folder, const char *probe) {
    const pid_t child = fork();
    if (child == 0) {
        unsetenv("LD_PRELOAD");
        execl(simbench, simbench, "probe", library, folder, probe, (char *)NULL);
        _exit(127);
    }
    while (child > 0 && waitpid(child, NULL, 0) < 0 && errno == EINTR) {
    }
}

__attribute__((constructor, noinline)) static void attach(void) {
    static int has_attached = 0;
    const char *simbench = getenv("SIMBENCH_PROGRAM");
    const char *folder = getenv("SIMBENCH_RECORDINGS");
    if (has_attached || !simbench || !folder) return;

    Dl_info library;
    const void *run = dlsym(RTLD_DEFAULT, SIMULATOR_RUN);
    if (!run || !dladdr(run, &library)) {
        dlerror();
        return;
    }
    has_attached = 1;

    char probe[PATH_MAX];
    snprintf(probe, sizeof probe, "%s/probe-%d.so", folder, (int)getpid());
    build(simbench, library.dli_fname, folder, probe);
    /* Without the probe, a long simulation would run in vain. */
    if (access(probe, R_OK) != 0) _exit(2);
    if (!real_dlopen()(probe, RTLD_NOW | RTLD_LOCAL)) {
        fprintf(stderr, "simbench cannot load its probe: %s\n", dlerror());
        _exit(2);
    }
}

/* Python loads ns-3 as it goes, one library after another. The real function looks for a library
 * where its caller says, so it has to be reached by a jump, with nothing left to do afterwards. */
void *dlopen(const char *file, int mode) {
    attach();
    return real_dlopen()(file, mode);
}
