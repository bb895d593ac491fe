package process

import (
	"fmt"
	"os/exec"
	"syscall"
)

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
