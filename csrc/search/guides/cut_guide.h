/* The cut model as a guide, for the textbook problem. */
#ifndef NETOPT_CUT_GUIDE_H
#define NETOPT_CUT_GUIDE_H

#include "search/guides/guide.h"

Status open_cut_guide(Workspace *space, Draft *draft, Guide **guide);

#endif
