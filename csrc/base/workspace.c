#include "base/workspace.h"

#include <stdlib.h>
#include <string.h>

#include "base/bits.h"
#include "base/platform.h"

/* AddressSanitizer sees a chunk as one object, so it is told where the arrays in it end. */
#ifdef NETOPT_SANITIZE
#include <sanitizer/asan_interface.h>
#define FORBID(start, size) ASAN_POISON_MEMORY_REGION(start, size)
#define ALLOW(start, size) ASAN_UNPOISON_MEMORY_REGION(start, size)
#define GUARD_BYTES 64
#else
#define FORBID(start, size) ((void)0)
#define ALLOW(start, size) ((void)0)
#define GUARD_BYTES 0
#endif

#define ALIGNMENT 64
#define FIRST_CHUNK_BYTES ((size_t)1 << 15)
#define LEAST_PAGED_BYTES ((size_t)1 << 16)
#define WORK_BETWEEN_CHECKS 200000

void workspace_init(Workspace *space, Control *control, bool on_calling_thread)
{
    memset(space, 0, sizeof *space);
    space->control = control;
    space->on_calling_thread = on_calling_thread;
    space->next_check = WORK_BETWEEN_CHECKS;
}

/* The heap is quicker, but may hold a block twice over. It gets those that are small beside the
 * limit. */
static bool is_paged(const Workspace *space, size_t size)
{
    return size > MAX(space->control->max_memory / 64, LEAST_PAGED_BYTES);
}

static char *resized(const Workspace *space, Buffer buffer, size_t size)
{
    if (!is_paged(space, size))
        return realloc(buffer.bytes, size);
    if (is_paged(space, buffer.size))
        return resize_pages(buffer.bytes, buffer.size, size);
    char *pages = resize_pages(NULL, 0, size);
    if (pages && buffer.bytes) {
        memcpy(pages, buffer.bytes, buffer.size);
        free(buffer.bytes);
    }
    return pages;
}

static void discard(Workspace *space, Buffer *buffer)
{
    if (!buffer->bytes)
        return;
    ALLOW(buffer->bytes, buffer->size);
    if (is_paged(space, buffer->size))
        free_pages(buffer->bytes, buffer->size);
    else
        free(buffer->bytes);
    space->held -= buffer->size;
    *buffer = (Buffer){NULL, 0};
}

void free_buffers(Workspace *space)
{
    for (int name = 0; name < BUFFER_COUNT; name++)
        discard(space, &space->buffers[name]);
}

void workspace_free(Workspace *space)
{
    for (int chunk = 0; chunk < MAX_CHUNKS; chunk++)
        discard(space, &space->chunks[chunk]);
    free_buffers(space);
}

/* Grows to `wanted` bytes, or as near to that as the limit allows, but to `needed` at least. */
static Status grow(Workspace *space, Buffer *buffer, size_t needed, size_t wanted)
{
    size_t room = space->control->max_memory - (space->held - buffer->size);
    if (needed > room)
        return STATUS_MEMORY_LIMIT;
    size_t size = wanted <= room ? MAX(needed, wanted) : needed + (room - needed) / 2;
    char *bytes = resized(space, *buffer, size);
    if (!bytes)
        return STATUS_OUT_OF_MEMORY;
    space->held += size - buffer->size;
    *buffer = (Buffer){bytes, size};
    return STATUS_OK;
}

Status reserve(Workspace *space, BufferName name, size_t size)
{
    Buffer *buffer = &space->buffers[name];
    if (size <= buffer->size)
        return STATUS_OK;
    return grow(space, buffer, size, MAX(size + size / 2, 4096));
}

static Status open_chunk(Workspace *space, size_t size)
{
    int next = space->top.chunk + (space->top.used > 0);
    if (next == MAX_CHUNKS)
        return STATUS_MEMORY_LIMIT;
    Buffer *chunk = &space->chunks[next];
    if (chunk->size < size + ALIGNMENT) {
        discard(space, chunk);
        TRY(grow(space, chunk, size + ALIGNMENT, FIRST_CHUNK_BYTES << MIN(next, 14)));
        FORBID(chunk->bytes, chunk->size);
    }
    space->top = (Mark){next, 0};
    return STATUS_OK;
}

void *take_bytes(Workspace *space, size_t size)
{
    size_t padded = size + GUARD_BYTES;
    if (space->top.used + padded + ALIGNMENT > space->chunks[space->top.chunk].size) {
        Status status = open_chunk(space, padded);
        if (status != STATUS_OK) {
            space->shortage = status;
            return NULL;
        }
    }
    char *base = space->chunks[space->top.chunk].bytes;
    char *start = base + space->top.used;
    start += (0 - (uintptr_t)start) % ALIGNMENT;
    space->top.used = (size_t)(start - base) + padded;
    ALLOW(start, size);
    return start;
}

void *take_zeroed_bytes(Workspace *space, size_t size)
{
    void *bytes = take_bytes(space, size);
    return bytes ? memset(bytes, 0, size) : NULL;
}

void release(Workspace *space, Mark mark)
{
#ifdef NETOPT_SANITIZE
    for (int chunk = mark.chunk; chunk <= space->top.chunk; chunk++) {
        size_t from = chunk == mark.chunk ? mark.used : 0;
        size_t to = chunk == space->top.chunk ? space->top.used : space->chunks[chunk].size;
        if (to > from)
            FORBID(space->chunks[chunk].bytes + from, to - from);
    }
#endif
    space->top = mark;
    space->shortage = STATUS_OK;
}

Status consult_control(Workspace *space)
{
    if (control_should_stop(space->control, space->on_calling_thread))
        return STATUS_STOPPED;
    space->next_check = space->work + WORK_BETWEEN_CHECKS;
    return STATUS_OK;
}
