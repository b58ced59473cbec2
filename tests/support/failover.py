"""A primary with replicas and sentinels, and a relay that stands for a proxy or a slow link. All on loopback."""

import contextlib
import socket
import socketserver
import threading
import time
from urllib.parse import quote

import redis

from tests.support.stack import find_redis, free_port, wait_for

NAME = "jobs"


class Replicated:
    """Servers by port, of which the first starts as the primary. `pems` holds ca.pem, server.pem and server.key."""

    def __init__(self, stack, replicas=1, *, password=None, pems=None, program=None, durable=False):
        self._stack, self._password, self._pems, self._program = stack, password, pems, program or find_redis()
        self.sentinels = {}
        self.servers = {}
        first, *others = (free_port() for _ in range(replicas + 1))
        lines = ['save ""', "repl-diskless-sync-delay 0", f"appendonly {'yes' if durable else 'no'}"]
        lines += ["appendfsync always", *([f'masterauth "{password}"'] if password else [])]
        for port in (first, *others):
            own = [*lines, *([f"replicaof 127.0.0.1 {first}"] if port != first else [])]
            self.servers[port] = self._start("redis", port, own, "Ready to accept")
        self.wait_for_replicas(first)

    def add_sentinels(self, count=1, down_after=700):
        """Start sentinels, and return the URL for the service.

        They reconnect once a second, so a shorter `down_after`, in milliseconds, can set off failovers by itself.
        """
        lines = [f"sentinel monitor {NAME} 127.0.0.1 {next(iter(self.servers))} {count // 2 + 1}"]
        lines += [f"sentinel down-after-milliseconds {NAME} {down_after}", f"sentinel failover-timeout {NAME} 3000"]
        lines += [f'sentinel auth-pass {NAME} "{self._password}"'] if self._password else []
        for port in (free_port() for _ in range(count)):
            self.sentinels[port] = self._start("sentinel", port, lines, "+monitor", "--sentinel")
        self.wait_until_settled()
        login = f":{quote(self._password, safe='')}@" if self._password else ""
        hosts = ",".join(f"127.0.0.1:{port}" for port in (free_port(), *self.sentinels))  # the first is down
        scheme, query = ("rediss", f"?ssl_ca_certs={self._pems}/ca.pem") if self._pems else ("redis", "")
        return f"{scheme}+sentinel://{login}{hosts}/{NAME}{query}"

    def connect(self, port):
        tls = {"ssl": True, "ssl_ca_certs": str(self._pems / "ca.pem")} if self._pems else {}
        return redis.Redis("127.0.0.1", port, password=self._password, protocol=2, **tls)

    def ask(self, port, *command):
        with self.connect(port) as client:
            return client.execute_command(*command)

    def find_primary(self):
        return int(self.ask(next(iter(self.sentinels)), "SENTINEL", "GET-MASTER-ADDR-BY-NAME", NAME)[1])

    def list_replicas(self):
        with self.connect(next(iter(self.sentinels))) as sentinel:
            return sentinel.sentinel_slaves(NAME)

    def wait_for_replicas(self, primary):
        """Wait until every other server has all that the primary has."""
        with self.connect(primary) as client:
            others = len(self.servers) - 1
            wait_for(lambda: client.set("mark", 1) and client.wait(others, 100) == others, "the replicas")

    def wait_until_settled(self):
        """Wait until each sentinel knows the others, and could promote any replica."""

        def is_settled(port):
            with self.connect(port) as sentinel:
                replicas, others = sentinel.sentinel_slaves(NAME), sentinel.sentinel_sentinels(NAME)
                is_steady = sentinel.sentinel_master(NAME)["flags"] == "master"
            fit = [each for each in replicas if (each["flags"], each["master-link-status"]) == ("slave", "ok")]
            return is_steady and (len(fit), len(others)) == (len(self.servers) - 1, len(self.sentinels) - 1)

        wait_for(lambda: all(map(is_settled, self.sentinels)), "the sentinels")

    def cut_off_replicas(self, primary):
        """The primary goes on taking writes, which a failover will then lose."""
        self.ask(primary, "ACL", "SETUSER", "default", "-psync", "-sync")
        self.ask(primary, "CLIENT", "KILL", "TYPE", "replica")

    def cut_off(self, replica):
        """It stays up, and cannot log in to its primary again."""
        self.ask(replica, "CONFIG", "SET", "masteruser", "nobody", "masterauth", "wrong")
        self.ask(replica, "CLIENT", "KILL", "TYPE", "master")

    def kill_primary(self):
        """Return its port once the sentinels have replaced it."""
        old = self.find_primary()
        self.servers[old].kill()
        wait_for(lambda: self.find_primary() != old, "a new primary")
        return old

    def rejoin(self, port):
        self.servers[port].launch().ready()
        with self.connect(port) as client:
            client.replicaof("127.0.0.1", self.find_primary())  # as the sentinels would, some seconds later
            client.config_rewrite()
        self.wait_until_settled()

    def _start(self, kind, port, lines, ready_words, *flags):
        folder = self._stack.folder / f"{kind}-at-{port}"
        folder.mkdir()
        lines = ["bind 127.0.0.1", f'dir "{folder}"', f"port {0 if self._pems else port}", *lines]
        if self._password:
            lines.append(f'requirepass "{self._password}"')
        if pems := self._pems:
            lines += [f"tls-port {port}", "tls-replication yes", "tls-auth-clients no"]
            lines += [f"tls-ca-cert-file {pems}/ca.pem", f"tls-cert-file {pems}/server.pem"]
            lines += [f"tls-key-file {pems}/server.key"]
        (folder / "conf").write_text("\n".join(lines) + "\n")
        return self._stack.add_part(kind, [self._program, folder / "conf", *flags], ready_words).ready()


class Relay(socketserver.ThreadingTCPServer):
    """Passes each new connection on to the port `target`, and what clients send at no more than the given rate."""

    daemon_threads = True
    block_on_close = False

    def __init__(self, target, bytes_per_second=float("inf")):
        super().__init__(("127.0.0.1", 0), None)
        self.target, self._rate = target, bytes_per_second
        self.url = f"redis://127.0.0.1:{self.server_address[1]}"
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def finish_request(self, outer, _):
        with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", self.target)) as inner:
            threading.Thread(target=self._copy, args=(inner, outer, float("inf")), daemon=True).start()
            self._copy(outer, inner, self._rate)

    @staticmethod
    def _copy(source, sink, rate):
        with contextlib.suppress(OSError):
            while data := source.recv(2**14):
                sink.sendall(data)
                time.sleep(len(data) / rate)
        with contextlib.suppress(OSError):
            sink.shutdown(socket.SHUT_RDWR)
