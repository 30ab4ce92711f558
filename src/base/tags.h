// The tags of all point-to-point messages, so that no two kinds of message share one.
#ifndef WHORL_BASE_TAGS_H
#define WHORL_BASE_TAGS_H

enum { TRACE_TAG = 7001, GHOST_TAG, SUM_TAG, TRANSFER_TAG, BENCH_TAG };

#endif
