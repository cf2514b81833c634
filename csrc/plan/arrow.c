#include "arrow.h"

#include <string.h>

enum { ALIGNMENT = 64, NULLABLE = 2 };

typedef struct ArrowSchema {
    const char *format, *name, *metadata;
    int64_t flags, n_children;
    struct ArrowSchema **children, *dictionary;
    void (*release)(struct ArrowSchema *);
    void *private_data;
} ArrowSchema;

typedef struct ArrowStream {
    int (*get_schema)(struct ArrowStream *, ArrowSchema *);
    int (*get_next)(struct ArrowStream *, ArrowArray *);
} ArrowStream;

/* ---- Bits ---- */

static size_t bytes_for(int64_t bits) { return (size_t)(bits + 7) / 8; }

/* Between eight bytes of 0 or 1, and the bits of one byte. */
static void pack(uint8_t *restrict bits, const uint8_t *restrict truths, size_t size) {
    const uint64_t gatherer = PY_LITTLE_ENDIAN ? 0x0102040810204080u : 0x8040201008040201u;
    for (size_t i = 0; i < size; i++) {
        uint64_t eight;
        memcpy(&eight, truths + 8 * i, sizeof eight);
        bits[i] = (uint8_t)(eight * gatherer >> 56);
    }
}

static void unpack(uint8_t *restrict truths, const uint8_t *restrict bits, size_t size) {
    uint8_t table[256][8];
    for (int byte = 0; byte < 256; byte++) {
        for (int bit = 0; bit < 8; bit++) table[byte][bit] = byte >> bit & 1;
    }
    for (size_t i = 0; i < size; i++) memcpy(truths + 8 * i, table[bits[i]], 8);
}

static const uint8_t *validity_of(const ArrowArray *array) {
    return (const uint8_t *)array->buffers[0] + array->offset / 8;
}

static void clear_nulls(uint8_t *restrict bits, const ArrowArray *array) {
    const uint8_t *restrict valid = validity_of(array);
    int skipped = (int)(array->offset % 8);
    size_t pairs = bytes_for(skipped + array->length) - 1;
    for (size_t i = 0; i < pairs; i++) {
        bits[i] &= (uint8_t)((valid[i] | valid[i + 1] << 8) >> skipped);
    }
    if (pairs < bytes_for(array->length)) bits[pairs] &= (uint8_t)(valid[pairs] >> skipped);
}

/* ---- Input ---- */

static bool has_format(ArrowStream *stream, sh_format format) {
    ArrowSchema schema;
    if (format.kind == 'b' || stream->get_schema(stream, &schema)) return false;
    const char *by_size = format.kind == 'i' ? ".cs.i...l" : ".CS.I...L";
    const char wanted[] = {by_size[format.item_size], 0};
    bool suits = !strcmp(schema.format, wanted);
    schema.release(&schema);
    return suits;
}

static bool take_only_chunk(ArrowStream *stream, ArrowArray *array) {
    ArrowArray following = {0};
    if (stream->get_next(stream, array) || !array->length) return false;
    if (stream->get_next(stream, &following)) return false;
    if (!array->buffers[0]) array->null_count = 0;
    if (!following.release) return true;
    following.release(&following);
    return false;
}

static void *unpacked_validity(sh_arrow_input *input) {
    const ArrowArray *array = &input->array;
    size_t skipped = (size_t)array->offset % 8, size = bytes_for((int64_t)skipped + array->length);
    if (!(input->unpacked = malloc(8 * size))) return PyErr_NoMemory();
    if (array->null_count) unpack(input->unpacked, validity_of(array), size);
    else memset(input->unpacked, 1, 8 * size);
    return input->unpacked + skipped;
}

void *sh_borrow_arrow(sh_arrow_input *input, PyObject *capsule, sh_format format) {
    ArrowArray *array = &input->array;
    ArrowStream *stream = PyCapsule_GetPointer(capsule, "arrow_array_stream");
    if (!stream) return NULL;
    bool suits =
        input->nulls == NULLS_UNPACKED ? format.item_size == 1 : has_format(stream, format);
    if (!suits || !take_only_chunk(stream, array)) return NULL;
    if (input->nulls == NULLS_UNPACKED) return unpacked_validity(input);
    if (input->nulls == NULLS_REFUSED && array->null_count) return NULL;
    char *values = (char *)array->buffers[1] + array->offset * format.item_size;
    return (uintptr_t)values % (uintptr_t)format.item_size ? NULL : values;
}

void sh_return_arrow(sh_arrow_input *inputs, Py_ssize_t count) {
    PyObject *type, *error, *traceback; /* a release may run Python */
    PyErr_Fetch(&type, &error, &traceback);
    for (Py_ssize_t i = 0; i < count; i++) {
        if (inputs[i].array.release) inputs[i].array.release(&inputs[i].array);
        free(inputs[i].unpacked);
    }
    PyErr_Restore(type, error, traceback);
}

/* ---- Output ---- */

sh_arrow_result *sh_new_arrow_result(int64_t rows, sh_format format) {
    size_t size = bytes_for(rows), values_size = 8 * size * (size_t)format.item_size;
    sh_arrow_result *result = malloc(sizeof *result + size + ALIGNMENT + values_size);
    if (!result) return (void *)PyErr_NoMemory();
    uint8_t *bits = (uint8_t *)(result + 1), *values = bits + size;
    values += (0 - (uintptr_t)values) % ALIGNMENT;
    memset(values + values_size - 8, 0, 8); /* for `pack` */
    *result = (sh_arrow_result){rows, format.item_size == 1, {NULL, values}, values, bits};
    return result;
}

static void release_schema(ArrowSchema *schema) { schema->release = NULL; }

static void release_array(ArrowArray *array) {
    free(array->private_data);
    array->release = NULL;
}

static void free_schema(PyObject *capsule) { free(PyCapsule_GetPointer(capsule, "arrow_schema")); }

static void free_array(PyObject *capsule) {
    ArrowArray *array = PyCapsule_GetPointer(capsule, "arrow_array");
    if (array->release) array->release(array);
    free(array);
}

static PyObject *capsule_of(const void *contents, size_t size, const char *name,
                            PyCapsule_Destructor destructor) {
    void *copy = malloc(size);
    if (!copy) return PyErr_NoMemory();
    PyObject *capsule = PyCapsule_New(memcpy(copy, contents, size), name, destructor);
    if (!capsule) free(copy);
    return capsule;
}

/* Of a mask, only the bits are kept. They come first. */
static sh_arrow_result *without_bytes(sh_arrow_result *mask) {
    sh_arrow_result *shrunk = realloc(mask, sizeof *mask + bytes_for(mask->rows));
    if (shrunk) mask = shrunk;
    mask->buffers[1] = mask + 1;
    return mask;
}

PyObject *sh_export_arrow(sh_arrow_result *result, const sh_arrow_input *inputs, Py_ssize_t count) {
    if (result->is_mask) pack(result->bits, result->values, bytes_for(result->rows));
    else memset(result->bits, 0xFF, bytes_for(result->rows));
    for (Py_ssize_t i = 0; i < count; i++) {
        if (inputs[i].nulls != NULLS_PASSED_ON || !inputs[i].array.null_count) continue;
        clear_nulls(result->bits, &inputs[i].array);
        if (!result->is_mask) result->buffers[0] = result->bits;
    }
    if (result->is_mask) result = without_bytes(result);
    ArrowSchema schema = {.format = result->is_mask ? "b" : "l",
                          .name = "",
                          .flags = NULLABLE,
                          .release = release_schema};
    ArrowArray array = {.length = result->rows,
                        .null_count = result->buffers[0] ? -1 : 0,
                        .n_buffers = 2,
                        .buffers = result->buffers,
                        .release = release_array,
                        .private_data = result};
    PyObject *of_array = capsule_of(&array, sizeof array, "arrow_array", free_array);
    if (!of_array) {
        free(result);
        return NULL;
    }
    return Py_BuildValue("NN", capsule_of(&schema, sizeof schema, "arrow_schema", free_schema),
                         of_array);
}
