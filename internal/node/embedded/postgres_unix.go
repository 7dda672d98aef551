//go:build unix

package embedded

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"
)

const (
	executableSuffix = ""
	// lockPatience lets the server of a gateway that was just killed finish its shutdown.
	lockPatience     = 20 * time.Second
	lockPollInterval = 20 * time.Millisecond
	// inheritedHome is how a child on Linux reaches the first file that it inherits.
	inheritedHome = "/proc/self/fd/3"
	nobody        = 65534
)

// account is the user that Postgres runs as. The zero account is this process's own.
type account struct{ credential *syscall.Credential }

// accountFor picks an unprivileged owner for home when we are root, as Postgres will not run as root.
func accountFor(home *os.Root) (account, error) {
	if os.Geteuid() != 0 {
		return account{}, nil
	}
	info, err := home.Stat(".")
	if err != nil {
		return account{}, err
	}
	if owner, ok := info.Sys().(*syscall.Stat_t); ok && owner.Uid != 0 {
		return account{&syscall.Credential{Uid: owner.Uid, Gid: owner.Gid}}, nil
	}
	// Root owns a new home, and all of one that it has restored. The home itself
	// changes hands last, so that a start that is cut short begins this again.
	a := account{unprivilegedUser()}
	err = fs.WalkDir(home.FS(), ".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || name == "." {
			return err
		}
		return a.own(home, name)
	})
	if err != nil {
		return account{}, err
	}
	return a, a.own(home, ".")
}

func unprivilegedUser() *syscall.Credential {
	for _, name := range []string{"postgres", "_postgres", "nobody"} {
		u, err := user.Lookup(name)
		if err != nil {
			continue
		}
		uid, uidErr := strconv.ParseUint(u.Uid, 10, 32)
		gid, gidErr := strconv.ParseUint(u.Gid, 10, 32)
		if uidErr == nil && gidErr == nil && uid != 0 {
			return &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
		}
	}
	return &syscall.Credential{Uid: nobody, Gid: nobody}
}

func (a account) own(home *os.Root, name string) error {
	if a.credential == nil {
		return nil
	}
	return home.Lchown(name, int(a.credential.Uid), int(a.credential.Gid))
}

// pathTo returns home's path for the account's processes. Another user may be unable to pass
// through home's parents, /root for one, and so goes through the descriptor that it inherits.
func (a account) pathTo(home *os.Root) string {
	if a.credential != nil && hasProc() {
		return inheritedHome
	}
	return home.Name()
}

func hasProc() bool {
	_, err := os.Stat(filepath.Dir(inheritedHome))
	return err == nil
}

func (a account) command(program string, args ...string) *exec.Cmd {
	cmd := exec.Command(program, args...)
	cmd.Dir, cmd.Env = "/", cleanEnvironment()
	// Its own group keeps a terminal's Ctrl-C from ending the server before the gateway.
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: a.credential, Setpgid: true}
	return cmd
}

func freeSpace(home *os.Root) (octets uint64, known bool) {
	var disk syscall.Statfs_t
	err := syscall.Statfs(home.Name(), &disk)
	return disk.Bavail * uint64(disk.Bsize), err == nil && disk.Blocks > 0
}

// homeLock is an flock on a cluster's home. Postgres inherits it, so it is held
// until the last backend has gone, however the gateway or the postmaster ended.
type homeLock struct {
	dir  *os.File
	held bool // false on a file system without locks, where Postgres's own lock file must do
}

func lockHome(ctx context.Context, home *os.Root) (homeLock, error) {
	dir, err := home.Open(".")
	if err != nil {
		return homeLock{}, err
	}
	ctx, cancel := context.WithTimeout(ctx, lockPatience)
	defer cancel()
	for {
		err := syscall.Flock(int(dir.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
		if !errors.Is(err, syscall.EWOULDBLOCK) {
			return homeLock{dir: dir, held: err == nil}, nil
		}
		select {
		case <-ctx.Done():
			return homeLock{}, errors.Join(errInUse, dir.Close())
		case <-time.After(lockPollInterval):
		}
	}
}

func (l homeLock) release() { _ = l.dir.Close() }

// sync makes the names in the home outlast a power cut.
func (l homeLock) sync() error { return l.dir.Sync() }

// clearStalePID removes the lock files of a server that crashed. Postgres would do so itself, unless
// a full disk left them empty or their process ID has gone to something else, which after a
// container's restart it usually has.
func (l homeLock) clearStalePID(home *os.Root) error {
	if !l.held || !hasProc() {
		return nil
	}
	pidFile := filepath.Join(dataName, "postmaster.pid")
	text, err := home.ReadFile(pidFile)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	first, _, _ := strings.Cut(string(text), "\n")
	if pid, err := strconv.Atoi(first); err == nil && isPostgres(pid) && !worksElsewhere(pid, home) {
		return nil // perhaps started by hand on this directory: let Postgres judge
	}
	return errors.Join(home.RemoveAll(pidFile), home.RemoveAll(filepath.Join(dataName, socketName+".lock")))
}

// worksElsewhere reports whether a server is known to have another data directory.
func worksElsewhere(pid int, home *os.Root) bool {
	theirs, theirErr := os.Stat(fmt.Sprintf("/proc/%d/cwd", pid))
	ours, ourErr := home.Stat(dataName)
	return theirErr == nil && ourErr == nil && !os.SameFile(theirs, ours)
}

func isPostgres(pid int) bool {
	commandLine, err := os.ReadFile(fmt.Sprintf("/proc/%d/cmdline", pid))
	if err != nil {
		return !errors.Is(err, fs.ErrNotExist)
	}
	program, _, _ := bytes.Cut(commandLine, []byte{0})
	name := filepath.Base(string(program))
	return name == "postgres" || name == "postmaster"
}

// tether becomes the program, and leaves a watcher on descriptor 4. The pipe's end without a line
// means that the gateway has died, even by SIGKILL, and the watcher asks for a fast shutdown.
// Postgres needs sh in any case, and unlike Linux's parent-death signal this works on macOS too.
const tether = `(read -r _ <&4 || kill -INT $$) 3<&- >/dev/null 2>&1 & exec "$@" 4<&-`

// startTied starts cmd so that it ends when this process does. Call untie once it has exited.
func startTied(cmd *exec.Cmd, lock homeLock) (untie func(), err error) {
	watched, lifeline, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer watched.Close()
	cmd.Path, cmd.Args = "/bin/sh", append([]string{"sh", "-c", tether, "sh"}, cmd.Args...)
	cmd.ExtraFiles = []*os.File{lock.dir, watched}
	if err := cmd.Start(); err != nil {
		return nil, errors.Join(err, lifeline.Close())
	}
	return func() {
		_, _ = lifeline.WriteString("\n") // fails only if the watcher is gone already
		_ = lifeline.Close()
	}, nil
}

func (p *process) interrupt() error { return p.cmd.Process.Signal(os.Interrupt) }

// installPatterns lists where package managers put Postgres, off the PATH.
func installPatterns() []string {
	return []string{
		"/usr/lib/postgresql/*/bin", // Debian, Ubuntu
		"/usr/pgsql-*/bin",          // RHEL, Fedora
		"/usr/libexec/postgresql*",  // Alpine
		"/usr/lib/postgresql*/bin",  // SUSE
		"/usr/local/pgsql/bin",
		"/opt/homebrew/opt/postgresql*/bin",
		"/usr/local/opt/postgresql*/bin",
		"/home/linuxbrew/.linuxbrew/opt/postgresql*/bin",
		"/opt/local/lib/postgresql*/bin", // MacPorts
		"/Applications/Postgres.app/Contents/Versions/*/bin",
	}
}
