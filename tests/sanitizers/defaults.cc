// Linked into every program of a build with sanitizers. It excuses only other projects' libraries.

// These keep memory to the end. SDL loses a state of xkbcommon's at each new keymap.
extern "C" const char* __lsan_default_suppressions() {
  return "leak:libdbus-1\nleak:libfontconfig\nleak:libSDL2\nleak:libwayland-client\nleak:libxkbcommon\n";
}

// The font, graphics and FFmpeg libraries synchronise in ways that the sanitizer cannot see. D-Bus takes
// two of its own locks in either order, and Xlib unlocks a display twice once its server is lost.
extern "C" const char* __tsan_default_suppressions() {
  return "race:libpango\nrace:libfontconfig\nrace:libglib-2.0\nrace:libharfbuzz\nrace:swrast_dri\n"
         "race:libavutil\ndeadlock:libdbus-1\nmutex:libX\n";
}

// What a graphics driver still holds would look lost once SDL had unloaded it.
extern "C" int dlclose(void* /*library*/) noexcept { return 0; }
