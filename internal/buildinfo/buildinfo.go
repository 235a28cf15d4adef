// Package buildinfo says which build of shaftwatch is running.
package buildinfo

import "runtime/debug"

// version is set by the linker for packaged builds.
var version string

// Version returns the packaged version, or else the module version that the go tool recorded,
// or else "devel".
func Version() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}
