/* Between numbers and text. */
#include "text.h"

#include <string.h>

#include "arithmetic.h"

enum { MAX_DIGITS = 19, NUMBER_ROOM = MAX_DIGITS + 1 };

/* The characters of a str, or NULL, with no exception, unless they are all ASCII. */
const char *ascii_of(PyObject *text, Py_ssize_t *length) {
    Py_ssize_t size;
    const char *bytes = PyUnicode_AsUTF8AndSize(text, &size);
    if (!bytes) PyErr_Clear(); /* ASCII needs no encoding, so it cannot fail */
    *length = PyUnicode_GetLength(text);
    return bytes && size == *length ? bytes : NULL;
}

bool is_name(PyObject *object) {
    Py_ssize_t length;
    return PyUnicode_CheckExact(object) && ascii_of(object, &length) && length <= MAX_LENGTH &&
           PyUnicode_IsIdentifier(object);
}

/* Whether it is a number as bash prints it, which needs no evaluation. */
extern inline bool parse_decimal(const char *digits, Py_ssize_t length, int64_t *number) {
    bool negative = length > 0 && *digits == '-';
    Py_ssize_t count = length - negative;
    digits += negative;
    if (count < 1 || count > MAX_DIGITS || (*digits == '0' && length > 1)) return false;
    uint64_t magnitude = 0;
    for (Py_ssize_t i = 0; i < count; i++) {
        if (digits[i] < '0' || digits[i] > '9') return false;
        magnitude = magnitude * 10 + (uint64_t)(digits[i] - '0');
    }
    if (magnitude > (uint64_t)INT64_MAX + negative) return false;
    *number = sh_wrap(negative ? 0 - magnitude : magnitude);
    return true;
}

bool text_is_decimal(PyObject *text, int64_t *number) {
    Py_ssize_t size;
    const char *bytes = PyUnicode_AsUTF8AndSize(text, &size);
    if (!bytes) PyErr_Clear();
    return bytes && parse_decimal(bytes, size, number);
}

/* Writes backwards from `end`, and gives the start. */
static char *write_number(int64_t number, char *end) {
    uint64_t magnitude = number < 0 ? 0 - (uint64_t)number : (uint64_t)number;
    do {
        *--end = (char)('0' + magnitude % 10);
        magnitude /= 10;
    } while (magnitude);
    if (number < 0) *--end = '-';
    return end;
}

Py_ssize_t value_length(const value *of) {
    if (of->kind != NUMBER) return of->text ? PyUnicode_GetLength(of->text) : 0;
    uint64_t magnitude = of->number < 0 ? 0 - (uint64_t)of->number : (uint64_t)of->number;
    Py_ssize_t length = of->number < 0 ? 2 : 1;
    for (uint64_t power = 10; power <= magnitude; power *= 10) length++;
    return length;
}

/* Turns a number into its digits, and an unset value into the empty text. */
bool make_text(value *of) {
    if (of->kind == TEXT) return true;
    char room[NUMBER_ROOM], *end = room + NUMBER_ROOM;
    const char *start = of->kind == NUMBER ? write_number(of->number, end) : end;
    PyObject *text = PyUnicode_FromStringAndSize(start, end - start);
    if (text) *of = (value){TEXT, of->number, text};
    return text != NULL;
}

typedef struct {
    char *bytes;
    size_t size, capacity;
    char first[128];
} buffer;

static bool append(buffer *to, const char *bytes, Py_ssize_t count) {
    size_t size = to->size + (size_t)count;
    if (size > to->capacity) {
        char *larger = malloc(2 * size);
        if (!larger) return fail_for_memory();
        memcpy(larger, to->bytes, to->size);
        if (to->bytes != to->first) free(to->bytes);
        to->bytes = larger;
        to->capacity = 2 * size;
    }
    memcpy(to->bytes + to->size, bytes, (size_t)count);
    to->size = size;
    return true;
}

static bool append_value(buffer *to, const value *of) {
    if (of->kind == UNSET) return true;
    if (of->kind == NUMBER) {
        char room[NUMBER_ROOM], *end = room + NUMBER_ROOM;
        const char *start = write_number(of->number, end);
        return append(to, start, end - start);
    }
    Py_ssize_t length;
    const char *ascii = ascii_of(of->text, &length);
    if (ascii) return append(to, ascii, length);
    PyObject *encoded = PyUnicode_AsEncodedString(of->text, "utf-8", "surrogatepass");
    bool done = encoded && append(to, PyBytes_AsString(encoded), PyBytes_Size(encoded));
    Py_XDECREF(encoded);
    return done;
}

/* The skeleton, or a subscript of it, with the results in its holes and nothing escaped. */
PyObject *fill(PyObject *skeleton, const filling *with) {
    Py_ssize_t length, done = 0;
    const char *text = ascii_of(skeleton, &length);
    buffer filled;
    filled.bytes = filled.first;
    filled.size = 0;
    filled.capacity = sizeof filled.first;
    bool fits = true;
    int32_t index = -1;
    for (Py_ssize_t at = 0; fits && at < length; at++) {
        int32_t hole = text[at] - SH_FIRST_HOLE;
        if (hole < 0 || hole >= SH_MAX_HOLES) continue;
        index = hole > index ? hole : index + 1; /* the last hole serves all the rest */
        if (length == 1 && with->results[index].text) return Py_NewRef(with->results[index].text);
        fits =
            append(&filled, text + done, at - done) && append_value(&filled, &with->results[index]);
        done = at + 1;
    }
    PyObject *result = NULL;
    if (fits && append(&filled, text + done, length - done)) {
        result = PyUnicode_DecodeUTF8(filled.bytes, (Py_ssize_t)filled.size, "surrogatepass");
    }
    if (filled.bytes != filled.first) free(filled.bytes);
    return result;
}
