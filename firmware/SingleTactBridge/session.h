// Listens to the host. A sound packet starts a session, and silence or a stock read ends it.
#pragma once

namespace session {

// Takes one byte from the host, unless a request is waiting. It acts on nothing, so it may run during a transfer.
bool listen();

// Acts on what has been heard.
void serve();

}
