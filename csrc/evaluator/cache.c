/* The programs of the texts that have been seen twice, within a bound on their memory. */
#include "program.h"

#include <string.h>

enum {
    CAPACITY = 44000000, /* bytes; _engine/cache.py has the rest of the 64 MB */
    LARGEST_ENTRY = CAPACITY / 8,
    BUCKET_COUNT = 1 << 16,
    SIGHTING_WORDS = 1 << 16,
    MAX_SIGHTINGS = 1 << 17, /* with more, too many new texts would pass for seen ones */
    NAME_COUNT = 1 << 11,
    LONGEST_SHARED_NAME = 40
};

struct cache {
#ifdef Py_GIL_DISABLED
    PyMutex mutex;
#endif
    size_t size, hand, sighting_count;
    program *buckets[BUCKET_COUNT];
    uint64_t sightings[SIGHTING_WORDS]; /* a Bloom filter */
    PyObject *names[NAME_COUNT];
};

#ifdef Py_GIL_DISABLED
#define LOCK(table) PyMutex_Lock(&(table)->mutex)
#define UNLOCK(table) PyMutex_Unlock(&(table)->mutex)
#else
#define LOCK(table) (void)(table)
#define UNLOCK(table) (void)(table)
#endif

cache *new_cache(void) {
    cache *table = calloc(1, sizeof *table); /* a page takes memory only once it is used */
    return table ? table : (cache *)PyErr_NoMemory();
}

/* The hand goes round in the order of the hashes, so entries leave as if at random. That loses
 * speed gradually even where the texts come round in a cycle. Gives those that have left. */
static program *shrink(cache *table, size_t size) {
    program *evicted = NULL;
    while (table->size > size) {
        table->hand = (table->hand + 1) % BUCKET_COUNT;
        program *first = table->buckets[table->hand];
        if (!first) continue;
        table->buckets[table->hand] = first->next_in_cache;
        table->size -= first->size;
        first->next_in_cache = evicted;
        evicted = first;
    }
    return evicted;
}

static void release_all(program *evicted) {
    while (evicted) {
        program *next = evicted->next_in_cache;
        Py_DECREF(evicted);
        evicted = next;
    }
}

void clear_cache(cache *table) {
    LOCK(table);
    program *evicted = shrink(table, 0);
    if (table->sighting_count) memset(table->sightings, 0, sizeof table->sightings);
    table->sighting_count = 0;
    for (size_t i = 0; i < NAME_COUNT; i++) Py_CLEAR(table->names[i]);
    UNLOCK(table);
    release_all(evicted);
}

void free_cache(cache *table) {
    clear_cache(table);
    free(table);
}

size_t cache_size(const cache *table) { return table->size; }

static bool was_seen(cache *table, uint64_t mixed) {
    uint64_t *word = &table->sightings[mixed % SIGHTING_WORDS], one = 1;
    uint64_t bits = one << (mixed >> 40 & 63) | one << (mixed >> 48 & 63) | one << (mixed >> 58);
    if ((*word & bits) == bits) return true;
    if (++table->sighting_count > MAX_SIGHTINGS) {
        memset(table->sightings, 0, sizeof table->sightings);
        table->sighting_count = 1;
    }
    *word |= bits;
    return false;
}

static program *search(program *p, PyObject *text, Py_hash_t hash, int flags) {
    for (; p; p = p->next_in_cache) {
        if (p->hash != hash || p->flags != flags) continue;
        if (p->text == text || PyUnicode_Compare(p->text, text) == 0) break;
    }
    return p;
}

static void insert(cache *table, program **bucket, program *p) {
    program *evicted = NULL;
    LOCK(table);
    if (!search(*bucket, p->text, p->hash, p->flags)) { /* another thread may have been first */
        evicted = shrink(table, CAPACITY - p->size);
        p->next_in_cache = *bucket;
        *bucket = (program *)Py_NewRef((PyObject *)p);
        table->size += p->size;
    }
    UNLOCK(table);
    release_all(evicted);
}

/* `text` is exactly a str. Keeping a program would double the cost of a text that comes once. */
program *find_program(module_state *state, PyObject *text, int flags) {
    cache *table = state->cache;
    Py_hash_t hash = PyObject_Hash(text);
    uint64_t mixed = ((uint64_t)hash + (uint64_t)flags) * 0x9E3779B97F4A7C15u;
    program **bucket = &table->buckets[mixed % BUCKET_COUNT];
    LOCK(table);
    program *p = search(*bucket, text, hash, flags);
    Py_XINCREF((PyObject *)p);
    /* Checking a rule costs far more than keeping it. */
    bool is_kept = !p && ((flags & SH_STRICT) || was_seen(table, mixed));
    UNLOCK(table);
    if (p) return p;
    p = build_program(state, text, flags, is_kept);
    if (p && is_kept && p->size <= LARGEST_ENTRY) {
        p->hash = hash;
        insert(table, bucket, p);
    }
    return p;
}

/* Most texts have names that others had, whose strs and hashes need not be made again. */
PyObject *shared_name(module_state *state, const char *start, int32_t length) {
    if (length > LONGEST_SHARED_NAME) return PyUnicode_FromStringAndSize(start, length);
    uint32_t hash = 0;
    for (int32_t i = 0; i < length; i++) hash = hash * 31 + (unsigned char)start[i];
    cache *table = state->cache;
    PyObject **place = &table->names[(hash * 0x9E3779B1u >> 16) % NAME_COUNT];
    LOCK(table);
    Py_ssize_t size = 0;
    const char *held = *place ? PyUnicode_AsUTF8AndSize(*place, &size) : "";
    if (size != length || memcmp(held, start, (size_t)length) != 0) {
        Py_XDECREF(*place);
        *place = PyUnicode_FromStringAndSize(start, length);
        if (*place && state->interns_names) PyUnicode_InternInPlace(place);
    }
    PyObject *name = Py_XNewRef(*place);
    UNLOCK(table);
    return name;
}
