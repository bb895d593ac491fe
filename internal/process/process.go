// Package process runs background programs that never outlive their parent.
package process

import (
	"context"
	"fmt"
	"math/rand/v2"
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

// ScratchDir makes a private temporary folder, which is deleted by remove or when this process dies.
func ScratchDir(prefix string) (dir string, remove func() error, err error) {
	dir, err = os.MkdirTemp("", prefix)
	if err != nil {
		return "", nil, err
	}
	// The pause lets the programs that write there be killed first.
	disarm, err := onParentDeath(`sleep 1; rm -rf "$1"`, dir)
	if err != nil {
		_ = os.Remove(dir)
		return "", nil, err
	}
	return dir, func() error {
		disarm()
		return os.RemoveAll(dir)
	}, nil
}

// onParentDeath runs script if this process ends before disarm is called. A shell
// waits on a pipe that the kernel closes however we die, SIGKILL included.
func onParentDeath(script, argument string) (disarm func(), err error) {
	watchdog := exec.Command("sh", "-c", "read -r _ || { "+script+"; }", "watchdog", argument)
	watchdog.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	pipe, err := watchdog.StdinPipe()
	if err != nil {
		return nil, err
	}
	if err := watchdog.Start(); err != nil {
		return nil, fmt.Errorf("start watchdog: %w", err)
	}
	return func() {
		_, _ = pipe.Write([]byte("\n"))
		_ = watchdog.Wait()
	}, nil
}

// Listen opens a free loopback port. The port lies below the kernel's ephemeral
// range, so no outgoing connection takes it while its server is being restarted.
func Listen() (listener net.Listener, err error) {
	for range 100 {
		port := 11000 + rand.IntN(21000)
		if listener, err = net.Listen("tcp", "127.0.0.1:"+strconv.Itoa(port)); err == nil {
			return listener, nil
		}
	}
	return nil, fmt.Errorf("find a free port: %w", err)
}

// FreeAddress returns a loopback address for a child program to listen on.
func FreeAddress() (string, error) {
	listener, err := Listen()
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}
