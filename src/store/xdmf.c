#include "store/xdmf.h"

#include "base/path.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

static void put_escaped(FILE *xml, const char *text)
{
    for (; *text; text++) {
        if (strchr("&<>\"'", *text) || *text == '\t' || *text == '\n' || *text == '\r')
            fprintf(xml, "&#%d;", *text);
        else
            fputc(*text, xml);
    }
}

/* Ends a DataItem's opening tag, and gives it a dataset of the result, which lies in the same folder. */
static void put_dataset(FILE *xml, const em_output *o, const char *dataset)
{
    fputs(" Format=\"HDF\">./", xml);
    put_escaped(xml, em_path_name(o->spec.path));
    fprintf(xml, ":%s", dataset);
}

static void put_mesh(FILE *xml, const em_output *o)
{
    const em_mesh *mesh = o->spec.mesh;
    fprintf(xml, " <Topology TopologyType=\"Triangle\" NumberOfElements=\"%d\">", mesh->triangle_count);
    fprintf(xml, "<DataItem Dimensions=\"%d 3\" NumberType=\"Int\" Precision=\"4\"", mesh->triangle_count);
    put_dataset(xml, o, "/mesh/triangles");
    fputs("</DataItem></Topology>\n <Geometry GeometryType=\"XYZ\">", xml);
    fprintf(xml, "<DataItem Dimensions=\"%d 3\" NumberType=\"Float\" Precision=\"8\"", mesh->vertex_count);
    put_dataset(xml, o, "/mesh/vertices");
    fputs("</DataItem></Geometry>\n", xml);
    if (mesh->regions.count == 0)
        return;
    fputs(" <Attribute Name=\"region\" AttributeType=\"Scalar\" Center=\"Cell\">", xml);
    fprintf(xml, "<DataItem Dimensions=\"%d\" NumberType=\"Int\" Precision=\"4\"", mesh->triangle_count);
    put_dataset(xml, o, "/mesh/region");
    fputs("</DataItem></Attribute>\n", xml);
}

/*
 * ParaView's two readers select a sample from a dataset in different ways, and each ignores the other's: the
 * XDMF 3 reader uses the selection after the '|', and the XDMF 2 reader the hyperslab's two items.
 */
static void put_current(FILE *xml, const em_output *o, int wave, int sample)
{
    const int triangles = o->spec.mesh->triangle_count, samples = em_sample_count(o->capacity, o->spec.every);
    const em_wave_dataset dataset = em_output_name(&o->spec, wave, "J");
    if (o->spec.wave_count == 1)
        fputs(" <Attribute Name=\"J\"", xml);
    else
        fprintf(xml, " <Attribute Name=\"J%d\"", em_sweep_number(&o->spec.sweep, wave));
    fprintf(xml, " AttributeType=\"Vector\" Center=\"Cell\">\n  <DataItem Type=\"HyperSlab\"");
    fprintf(xml, " Dimensions=\"%d 3\" NumberType=\"Float\" Precision=\"4\"", triangles);
    put_dataset(xml, o, dataset.text);
    fprintf(xml, "|%d 0 0:1 1 1:1 %d 3:%d %d 3", sample, triangles, samples, triangles);
    fprintf(xml, "<DataItem Dimensions=\"3 3\" Format=\"XML\">%d 0 0 1 1 1 1 %d 3</DataItem>", sample,
            triangles);
    fprintf(xml, "<DataItem Dimensions=\"%d %d 3\" NumberType=\"Float\" Precision=\"4\"", samples, triangles);
    put_dataset(xml, o, dataset.text);
    fputs("</DataItem></DataItem>\n </Attribute>\n", xml);
}

static void put_all(FILE *xml, const em_output *o, int samples)
{
    fputs("<?xml version=\"1.0\"?>\n<Xdmf Version=\"2.0\"><Domain>\n"
          "<Grid Name=\"current\" GridType=\"Collection\" CollectionType=\"Temporal\">\n",
          xml);
    for (int sample = 0; sample < samples; sample++) {
        fprintf(xml, "<Grid Name=\"body\" GridType=\"Uniform\">\n <Time Value=\"%.15g\"/>\n",
                (double)sample * o->spec.every * o->spec.step);
        put_mesh(xml, o);
        for (int wave = 0; wave < o->spec.wave_count; wave++)
            if (o->progress[wave].steps > 0)
                put_current(xml, o, wave, sample);
        fputs("</Grid>\n", xml);
    }
    fputs("</Grid>\n</Domain></Xdmf>\n", xml);
}

int em_xdmf_write(const em_output *output, const char *path)
{
    int samples = 0;
    for (int wave = 0; wave < output->spec.wave_count; wave++)
        samples = em_max(samples, em_sample_count(output->progress[wave].steps, output->spec.every));
    if (samples == 0) {
        unlink(path);
        return ECHOMOT_OK;
    }
    if (strpbrk(em_path_name(output->spec.path), ":|"))
        return em_fail(ECHOMOT_ERR_INPUT,
                       "no XDMF file was written: it cannot name a result with ':' or '|'");
    char draft[EM_PATH_MAX];
    em_disk_draft_name(path, draft);
    FILE *xml = fopen(draft, "w");
    if (xml) {
        put_all(xml, output, samples);
        const bool whole = !ferror(xml);
        if (fclose(xml) == 0 && whole && rename(draft, path) == 0)
            return ECHOMOT_OK;
    }
    const int status = em_fail(ECHOMOT_ERR_IO, "cannot write %s: %s", path, strerror(errno));
    unlink(draft);
    return status;
}
