// Package deploy holds no code. Its tests run the files in this folder and in systemd/ against
// the programs that read them.
package deploy
