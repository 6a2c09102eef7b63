#include "near/pack.h"

#include "near/sweep.h"

/* Narrows each window to its non-zero vectors. */
static void trim_windows(const em_panel *panel, const uint16_t *rows)
{
    for (em_local c = 0; c < panel->columns; c++)
        for (int group = 0; group < panel->groups; group++) {
            em_window *w = &panel->window[c][group];
            if (w->start < 0)
                w->count = 0;
            while (w->count > 0 && !rows[w->start])
                w->start++, w->first++, w->count--;
            while (w->count > 0 && !rows[w->start + w->count - 1])
                w->count--;
        }
}

static int take_z1(const em_panel *panel, em_packer *packer, const em_band_tile *tile)
{
    for (em_local c = 0; c < panel->columns; c++)
        for (int group = 0; group < panel->groups; group++) {
            const em_window w = panel->window[c][group];
            if (w.count == 0 || w.first > 0)
                continue;
            TRY(EM_RESERVE(&packer->scratch, packer->z1, packer->z1_count + EM_GROUP_ROWS));
            for (int row = 0; row < EM_GROUP_ROWS; row++)
                if (packer->rows[w.start] >> row & 1)
                    packer->z1[packer->z1_count++] =
                        (em_z1_entry){tile->first_row + group * EM_GROUP_ROWS + row, panel->column[c],
                                      panel->vector[w.start][row]};
        }
    return ECHOMOT_OK;
}

int em_panel_pack(const em_panel *panel, em_packer *packer, em_band_tile *tile)
{
    TRY(EM_RESERVE(&packer->scratch, packer->rows, panel->vectors_used + 1));
    TRY(EM_RESERVE(&packer->scratch, packer->chunks, panel->columns));
    TRY(EM_RESERVE(&packer->scratch, packer->offsets, panel->columns));
    (*EM_ISA_PICK(em_mark_nonzero, em_cpu_isa()))(panel->vector, panel->vectors_used, packer->rows);
    trim_windows(panel, packer->rows);
    TRY(take_z1(panel, packer, tile));
    for (int c = 0; c < EM_LAG_CLASSES; c++)
        TRY((packer->for_sweeps ? em_sweep_pack : em_bands_pack)(panel, c, packer, tile));
    return ECHOMOT_OK;
}
