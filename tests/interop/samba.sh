#!/bin/sh
# Makes the domain EXAMPLE.TEST and runs its controller until standard input is closed. samba.rs
# runs this in new network, mount and process namespaces, so nothing of it outlives the tests.
set -eu

# The controller's services come up one by one.
retry() {
    tries=1
    until "$@"; do
        [ $((tries += 1)) -le 30 ]
        sleep 1
    done
}

# Mounts and addresses must never reach the machine itself.
[ $$ = 1 ] || { echo "this is not a new process namespace" >&2; exit 1; }
ip link set lo up
ip address add 127.0.0.2/8 dev lo
for directory in /etc/samba /run/samba /var/cache/samba /var/lib/samba /var/log/samba; do
    mkdir -p $directory
    mount -t tmpfs none $directory
done
cd /etc/samba
echo "nameserver 127.0.0.2" >resolv.conf
printf '127.0.0.1 localhost\n127.0.0.1 ns.example.test\n127.0.0.2 dc.example.test\n' >hosts
mount --bind resolv.conf /etc/resolv.conf
mount --bind hosts /etc/hosts

cat >krb5.conf <<END
[libdefaults]
default_realm = EXAMPLE.TEST
dns_lookup_kdc = false
dns_lookup_realm = false
dns_canonicalize_hostname = false
rdns = false
[realms]
EXAMPLE.TEST = {
    kdc = 127.0.0.2
}
END
export KRB5_CONFIG="$PWD/krb5.conf"
password=Throwaway-1
admin=Administrator%$password

samba-tool domain provision --quiet --server-role=dc --dns-backend=SAMBA_INTERNAL \
    --realm=EXAMPLE.TEST --domain=EXAMPLE --host-name=dc --host-ip=127.0.0.2 --adminpass=$password \
    --option="interfaces = 127.0.0.2" --option="bind interfaces only = yes" \
    --option="server services = s3fs rpc ldap cldap kdc winbindd dns" \
    --option="kdc default domain supported enctypes = aes256-cts-hmac-sha1-96" \
    --option="xattr_tdb:file = /var/lib/samba/xattr.tdb"
sed -i '/dns forwarder/d' smb.conf

samba-tool user create tester $password
samba-tool user create name-server --random-password
samba-tool spn add DNS/ns.example.test name-server
samba-tool spn add ldap/dc.example.test "DC$"
samba-tool domain exportkeytab user.keytab --principal=tester@EXAMPLE.TEST
samba-tool domain exportkeytab service.keytab --principal=DNS/ns.example.test@EXAMPLE.TEST

samba --foreground --no-process-group --debug-stdout --model=single </dev/null &

# A member sends its updates to the zone's NS, which is to be the server under test.
retry samba-tool dns update 127.0.0.2 example.test @ NS dc.example.test ns.example.test -U $admin

mkdir member
cat >member.conf <<END
[global]
security = ads
realm = EXAMPLE.TEST
workgroup = EXAMPLE
netbios name = PC
interfaces = 127.0.0.1/8
private dir = $PWD/member
lock directory = $PWD/member
state directory = $PWD/member
cache directory = $PWD/member
END
retry net -s member.conf ads join --no-dns-updates -U $admin

echo "the domain is ready"
read -r _ || true
