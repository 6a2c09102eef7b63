/* Packing a summed panel: lag 0 goes to Z1, and the other lags to the blocks that the march reads. */
#ifndef EM_NEAR_PACK_H
#define EM_NEAR_PACK_H

#include "near/packer.h"

/** Adds a panel's entries to its tile's blocks, and those of lag 0 to the packer's list. */
int em_panel_pack(const em_panel *panel, em_packer *packer, em_band_tile *tile);

#endif
