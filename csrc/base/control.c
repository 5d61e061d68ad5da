#include "base/control.h"

#include "base/platform.h"

/* Asking takes the interpreter's lock, which may mean waiting for another thread. */
#define SECONDS_BETWEEN_QUESTIONS 0.05

bool control_should_stop(Control *control, bool on_calling_thread)
{
    if (shared_read(&control->stop))
        return true;
    double now = monotonic_seconds();
    bool stop = now >= control->deadline;
    if (!stop && on_calling_thread && now >= control->next_question) {
        control->next_question = now + SECONDS_BETWEEN_QUESTIONS;
        stop = control->interrupted(control->context);
    }
    if (stop)
        shared_add(&control->stop, 1);
    return stop;
}
