// Linked into every program of a build with sanitizers. It excuses only other projects' libraries.

// These keep memory to the end.
extern "C" const char* __lsan_default_suppressions() {
  return "leak:libdbus-1\nleak:libfontconfig\nleak:libSDL2\nleak:libwayland-client\n";
}

// Pango loads fonts on threads of its own, behind GLib's locks, which the sanitizer cannot see.
extern "C" const char* __tsan_default_suppressions() { return "race:libpango\nrace:libfontconfig\n"; }

// What a graphics driver still holds would look lost once SDL had unloaded it.
extern "C" int dlclose(void* /*library*/) noexcept { return 0; }
