// Package process gives tests and the demo background programs and scratch
// folders that never outlive their parent, and free loopback ports.
package process

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"strconv"
	"syscall"
	"time"
)

// Process is a running program together with everything that it forks.
type Process struct {
	cmd     *exec.Cmd
	logPath string
	done    chan struct{}
}

// Start runs cmd in a process group of its own, appending its output to logPath.
func Start(cmd *exec.Cmd, logPath string) (*Process, error) {
	log, err := os.OpenFile(logPath, os.O_CREATE|os.O_APPEND|os.O_WRONLY, 0o600)
	if err != nil {
		return nil, err
	}
	defer log.Close()
	cmd.Stdout, cmd.Stderr = log, log
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if err := cmd.Start(); err != nil {
		return nil, fmt.Errorf("start %s: %w", cmd.Path, err)
	}
	p := &Process{cmd: cmd, logPath: logPath, done: make(chan struct{})}
	disarm, err := onParentDeath(`kill -KILL "-$1"`, strconv.Itoa(cmd.Process.Pid))
	if err != nil {
		p.killGroup()
		_ = cmd.Wait()
		return nil, err
	}
	go func() {
		_ = cmd.Wait() // ExitCode reports the outcome.
		p.killGroup()
		disarm()
		close(p.done)
	}()
	return p, nil
}

// ID returns the program's process ID.
func (p *Process) ID() int { return p.cmd.Process.Pid }

// Done is closed once the program has ended.
func (p *Process) Done() <-chan struct{} { return p.done }

// ExitCode waits for the program to end. It is -1 when a signal ended it.
func (p *Process) ExitCode() int {
	<-p.done
	return p.cmd.ProcessState.ExitCode()
}

// Kill sends SIGKILL and waits. It may be called more than once.
func (p *Process) Kill() {
	_ = p.cmd.Process.Kill()
	<-p.done
}

// Stop sends SIGTERM, and SIGKILL if the program is still running after grace.
func (p *Process) Stop(grace time.Duration) {
	_ = p.cmd.Process.Signal(syscall.SIGTERM)
	select {
	case <-p.done:
	case <-time.After(grace):
		p.Kill()
	}
}

// Log returns what the program has printed.
func (p *Process) Log() string {
	log, _ := os.ReadFile(p.logPath)
	return string(log)
}

// WaitListening returns once address accepts connections, or the program's log if it ends first.
func (p *Process) WaitListening(ctx context.Context, network, address string) error {
	ctx, cancel := context.WithTimeout(ctx, 2*time.Minute)
	defer cancel()
	for {
		if conn, err := new(net.Dialer).DialContext(ctx, network, address); err == nil {
			return conn.Close()
		}
		select {
		case <-p.done:
			return fmt.Errorf("%s ended before listening on %s:\n%s", p.cmd.Path, address, p.Log())
		case <-ctx.Done():
			return fmt.Errorf("%s is not listening on %s: %w\n%s", p.cmd.Path, address, ctx.Err(), p.Log())
		case <-time.After(10 * time.Millisecond):
		}
	}
}

func (p *Process) killGroup() { _ = syscall.Kill(-p.cmd.Process.Pid, syscall.SIGKILL) }
