/** The editor's API, which Node-RED puts on the page. */
declare const RED: import('node-red').EditorRED;
