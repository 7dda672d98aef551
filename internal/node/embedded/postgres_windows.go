package embedded

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"syscall"
	"unsafe"

	"golang.org/x/sys/windows"
)

const executableSuffix = ".exe"

// account is the user that Postgres runs as: on Windows, always this process's own.
type account struct{}

func accountFor(*os.Root) (account, error) { return account{}, nil }

func (account) own(*os.Root, string) error { return nil }

func (account) pathTo(home *os.Root) string { return home.Name() }

func (account) command(program string, args ...string) *exec.Cmd {
	cmd := exec.Command(program, args...)
	cmd.Env = cleanEnvironment()
	// Its own group keeps a console's Ctrl-C from ending the server before the gateway.
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
	return cmd
}

func freeSpace(*os.Root) (octets uint64, known bool) { return 0, false }

// homeLock holds nothing on Windows, where Postgres guards its directory with named shared memory.
type homeLock struct{}

func lockHome(context.Context, *os.Root) (homeLock, error) { return homeLock{}, nil }

func (homeLock) release() {}

func (homeLock) sync() error { return nil }

func (homeLock) clearStalePID(*os.Root) error { return nil }

// startTied starts cmd in a job that Windows ends when this process does. Call untie once it has exited.
func startTied(cmd *exec.Cmd, _ homeLock) (untie func(), err error) {
	job, err := windows.CreateJobObject(nil, nil)
	if err != nil {
		return nil, err
	}
	untie = func() { _ = windows.CloseHandle(job) }
	if err := startInJob(cmd, job); err != nil {
		untie()
		return nil, err
	}
	return untie, nil
}

func startInJob(cmd *exec.Cmd, job windows.Handle) error {
	var limits windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
	limits.BasicLimitInformation.LimitFlags = windows.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
	if _, err := windows.SetInformationJobObject(job, windows.JobObjectExtendedLimitInformation,
		uintptr(unsafe.Pointer(&limits)), uint32(unsafe.Sizeof(limits))); err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	var assignErr error
	err := cmd.Process.WithHandle(func(handle uintptr) {
		assignErr = windows.AssignProcessToJobObject(job, windows.Handle(handle))
	})
	if err := errors.Join(err, assignErr); err != nil {
		return errors.Join(err, cmd.Process.Kill(), cmd.Wait())
	}
	return nil
}

// interrupt goes through pg_ctl, since Postgres emulates signals over a named pipe.
func (p *process) interrupt() error {
	return account{}.command(p.install.program("pg_ctl"), "kill", "INT", strconv.Itoa(p.cmd.Process.Pid)).Run()
}

// installPatterns lists where the installer puts Postgres, off the PATH.
func installPatterns() []string {
	return []string{filepath.Join(os.Getenv("ProgramFiles"), "PostgreSQL", "*", "bin")}
}
