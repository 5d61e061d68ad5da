#ifdef __linux__
#define _GNU_SOURCE /* for mremap */
#elif !defined(_WIN32) && !defined(__APPLE__)
#define _POSIX_C_SOURCE 200809L
#endif

#include "base/platform.h"

#include <stdlib.h>

#define JOIN_WAIT_MILLISECONDS 20
/* As on Linux. By themselves, macOS gives a thread half a megabyte and musl an eighth. */
#define STACK_BYTES (8u << 20)

#ifdef _WIN32
#include <windows.h>

struct Thread {
    void (*body)(void *);
    void *argument;
    HANDLE handle;
};

double monotonic_seconds(void)
{
    LARGE_INTEGER ticks, frequency;
    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&frequency);
    return (double)ticks.QuadPart / (double)frequency.QuadPart;
}

static DWORD WINAPI run_body(void *argument)
{
    Thread *thread = argument;
    thread->body(thread->argument);
    return 0;
}

static bool launch(Thread *thread)
{
    thread->handle =
        CreateThread(NULL, STACK_BYTES, run_body, thread, STACK_SIZE_PARAM_IS_A_RESERVATION, NULL);
    return thread->handle != NULL;
}

bool thread_try_join(Thread *thread)
{
    if (WaitForSingleObject(thread->handle, JOIN_WAIT_MILLISECONDS) != WAIT_OBJECT_0)
        return false;
    CloseHandle(thread->handle);
    free(thread);
    return true;
}

int64_t shared_add(int64_t *counter, int64_t amount)
{
    return InterlockedExchangeAdd64(counter, amount);
}

int64_t shared_read(int64_t *counter)
{
    return shared_add(counter, 0);
}

void *shared_pointer(void **place)
{
    return InterlockedCompareExchangePointer(place, NULL, NULL);
}

static bool store_if_null(void **place, void *pointer)
{
    return !InterlockedCompareExchangePointer(place, pointer, NULL);
}

#else
#include <pthread.h>
#include <stdatomic.h>
#include <time.h>

struct Thread {
    void (*body)(void *);
    void *argument;
    pthread_t handle;
    pthread_mutex_t lock;
    pthread_cond_t ended;
    bool has_ended;
};

double monotonic_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static void *run_body(void *argument)
{
    Thread *thread = argument;
    thread->body(thread->argument);
    pthread_mutex_lock(&thread->lock);
    thread->has_ended = true;
    pthread_cond_signal(&thread->ended);
    pthread_mutex_unlock(&thread->lock);
    return NULL;
}

static bool create(Thread *thread)
{
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0)
        return false;
    bool is_running = pthread_attr_setstacksize(&attributes, STACK_BYTES) == 0 &&
                      pthread_create(&thread->handle, &attributes, run_body, thread) == 0;
    pthread_attr_destroy(&attributes);
    return is_running;
}

static bool launch(Thread *thread)
{
    if (pthread_mutex_init(&thread->lock, NULL) != 0)
        return false;
    if (pthread_cond_init(&thread->ended, NULL) == 0) {
        if (create(thread))
            return true;
        pthread_cond_destroy(&thread->ended);
    }
    pthread_mutex_destroy(&thread->lock);
    return false;
}

bool thread_try_join(Thread *thread)
{
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_nsec += JOIN_WAIT_MILLISECONDS * 1000000L;
    until.tv_sec += until.tv_nsec / 1000000000L;
    until.tv_nsec %= 1000000000L;

    pthread_mutex_lock(&thread->lock);
    if (!thread->has_ended)
        pthread_cond_timedwait(&thread->ended, &thread->lock, &until);
    bool has_ended = thread->has_ended;
    pthread_mutex_unlock(&thread->lock);
    if (!has_ended)
        return false;

    pthread_join(thread->handle, NULL);
    pthread_cond_destroy(&thread->ended);
    pthread_mutex_destroy(&thread->lock);
    free(thread);
    return true;
}

int64_t shared_add(int64_t *counter, int64_t amount)
{
    return atomic_fetch_add((_Atomic int64_t *)counter, amount);
}

int64_t shared_read(int64_t *counter)
{
    return atomic_load((_Atomic int64_t *)counter);
}

void *shared_pointer(void **place)
{
    return atomic_load((_Atomic(void *) *)place);
}

static bool store_if_null(void **place, void *pointer)
{
    void *expected = NULL;
    return atomic_compare_exchange_strong((_Atomic(void *) *)place, &expected, pointer);
}

#endif

#ifdef __linux__
#include <sys/mman.h>

void *resize_pages(void *pages, size_t old_size, size_t size)
{
    void *moved =
        pages ? mremap(pages, old_size, size, MREMAP_MAYMOVE)
              : mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return moved == MAP_FAILED ? NULL : moved;
}

void free_pages(void *pages, size_t size)
{
    munmap(pages, size);
}

#else
void *resize_pages(void *pages, size_t old_size, size_t size)
{
    (void)old_size;
    return realloc(pages, size);
}

void free_pages(void *pages, size_t size)
{
    (void)size;
    free(pages);
}

#endif

void *publish_once(void **place, void *memory)
{
    if (!store_if_null(place, memory))
        free(memory);
    return shared_pointer(place);
}

Thread *thread_start(void (*body)(void *), void *argument)
{
    Thread *thread = calloc(1, sizeof *thread);
    if (!thread)
        return NULL;
    thread->body = body;
    thread->argument = argument;
    if (launch(thread))
        return thread;
    free(thread);
    return NULL;
}
