// Listens to the host. A sound packet starts a session, and silence or a stock read ends it.
#pragma once

namespace session {

void serve();

}
