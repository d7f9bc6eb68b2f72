pkg_check_modules(avahi_client REQUIRED IMPORTED_TARGET GLOBAL avahi-client)
airpane_library(discovery_avahi PUBLIC net PRIVATE PkgConfig::avahi_client Threads::Threads)
target_compile_definitions(discovery_avahi INTERFACE AIRPANE_DISCOVERY)
