#include "base/parallel.h"

#include "base/bits.h"
#include "base/platform.h"

#define MAX_THREADS 256

typedef struct {
    Control *control;
    Task task;
    void *context;
    int64_t count;
    int64_t next; /* shared */
} Queue;

typedef struct {
    Queue *queue;
    Thread *thread;
    bool is_caller;
    Status status;
} Worker;

static void work(void *argument)
{
    Worker *worker = argument;
    Queue *queue = worker->queue;
    Workspace space;
    workspace_init(&space, queue->control, worker->is_caller);
    Mark empty = space.top;
    Status status = STATUS_OK;
    while (status == STATUS_OK) {
        int64_t index = shared_add(&queue->next, 1);
        if (index >= queue->count)
            break;
        status = queue->task(queue->context, &space, index);
        release(&space, empty);
    }
    if (status != STATUS_OK)
        shared_add(&queue->next, queue->count);
    worker->status = status;
    workspace_free(&space);
}

Status run_tasks(Control *control, Task task, void *context, int64_t count)
{
    Queue queue = {control, task, context, count, 0};
    Worker workers[MAX_THREADS];
    int wanted = (int)MIN(MIN(control->threads, MAX_THREADS), count);
    int started = 1;
    for (; started < wanted; started++) {
        workers[started] = (Worker){&queue, NULL, false, STATUS_OK};
        workers[started].thread = thread_start(work, &workers[started]);
        if (!workers[started].thread)
            break;
    }
    workers[0] = (Worker){&queue, NULL, true, STATUS_OK};
    work(&workers[0]);

    Status gravest = workers[0].status;
    for (int i = 1; i < started; i++) {
        /* Only this thread can notice an interrupt, so it keeps looking while it waits. */
        while (!thread_try_join(workers[i].thread))
            control_should_stop(control, true);
        gravest = MAX(gravest, workers[i].status);
    }
    return gravest;
}
