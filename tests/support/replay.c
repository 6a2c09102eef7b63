/* Stands in for libFuzzer: passes each file to the fuzz target once. */
#include "base/text.h"
#include "support/check.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int main(int argc, char **argv)
{
    CHECK_THAT(argc > 1, "no files to replay");
    for (int k = 1; k < argc; k++) {
        em_pool pool = {0};
        char *bytes = NULL;
        size_t size = 0;
        CHECK_OK(em_file_read(&pool, argv[k], &bytes, &size));
        LLVMFuzzerTestOneInput((const uint8_t *)bytes, size);
        em_pool_free(&pool);
    }
    return 0;
}
