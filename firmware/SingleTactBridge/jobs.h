// The host's reads, writes and scans, one at a time, in steps that are short enough to fit between frames.
#pragma once
#include "packet.h"

namespace jobs {

// The request's body must last until the job is done. A request that makes no sense is ignored.
void start(const packet::Request &request);

bool isBusy();
void step();

// A new host numbers its requests afresh.
void forgetLastWrite();

}
