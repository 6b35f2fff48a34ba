# A simbench scenario on ns-2. `ns scenario.tcl` prints its time as JSON, and
# `ns scenario.tcl traced` prints its trace, with each link direction's number as the source.
set began [clock microseconds]
set is_traced [expr {$argc > 0}]
set ns [new Simulator]
set scheduler [$ns set scheduler_]
set sinks {}

# ns-2's calendar queue all but stops when a million events are scheduled in advance.
proc use_heap {} {
    global ns scheduler
    $ns use-scheduler Heap
    set scheduler [$ns set scheduler_]
}

proc begin {nodes buffer duration} {
    global ns node scheduler
    $ns rtproto Manual
    Agent set ttl_ 1000000
    Agent/UDP set packetSize_ 2147483647
    Queue/DropTail set queue_in_bytes_ true
    Queue/DropTail set mean_pktsize_ 1
    # A queue drops the packet that would take it to its limit.
    Queue set limit_ [expr {$buffer + 1}]
    for {set number 0} {$number < $nodes} {incr number} {
        set node($number) [$ns node]
    }
    $scheduler at 0 start
    # Half a picosecond early, so that no rounding lets an event at `duration` run.
    $scheduler at [expr {max($duration - 0.5e-12, 0)}] finish
    fconfigure stdout -buffering full
}

proc join_nodes {number a b bps delay} {
    join_one_way [expr {2 * $number}] $a $b $bps $delay
    join_one_way [expr {2 * $number + 1}] $b $a $bps $delay
}

proc join_one_way {direction from to bps delay} {
    global ns node head is_traced
    $ns simplex-link $node($from) $node($to) $bps $delay DropTail
    set link [$ns link $node($from) $node($to)]
    if {$is_traced} {
        $link trace $ns stdout
        [$link set deqT_] detach
        foreach tracer {enqT_ drpT_ rcvT_} {
            [$link set $tracer] set src_ $direction
        }
    }
    set head($direction) [$link head]
}

proc forward {at address direction} {
    global node head
    [$node($at) entry] install $address $head($direction)
}

proc sink {at address} {
    global node sinks
    lappend sinks [new Agent/LossMonitor]
    [$node($at) entry] install $address [lindex $sinks end]
}

proc origin {route at address} {
    global node agent
    set agent($route) [new Agent/UDP]
    $agent($route) target [$node($at) entry]
    $agent($route) set agent_addr_ $at
    $agent($route) set dst_addr_ $address
}

proc packet {route bytes time} {
    global agent scheduler
    $scheduler cmd at $time "$agent($route) cmd send $bytes"
}

proc train {route bytes time interval count} {
    global agent scheduler
    set source [new Application/Traffic/CBR]
    $source attach-agent $agent($route)
    $source set packetSize_ $bytes
    $source set rate_ [expr {$bytes * 8.0 / $interval}]
    $source set maxpkts_ $count
    $scheduler at $time "$source start"
}

proc start {} {
    set ::started [clock microseconds]
}

proc peak_bytes {} {
    if {[catch {open /proc/self/status} status]} {
        return null
    }
    regexp {VmHWM:\s*(\d+)} [read $status] -> kib
    return [expr {$kib * 1024}]
}

proc finish {} {
    global began started sinks is_traced
    set wall [expr {([clock microseconds] - $started) / 1e6}]
    set delivered 0
    foreach sink $sinks {
        incr delivered [$sink set npkts_]
    }
    if {!$is_traced} {
        set times "\"setup_s\": [expr {($started - $began) / 1e6}], \"wall_s\": $wall"
        puts "{\"delivered\": $delivered, $times, \"peak_rss_bytes\": [peak_bytes]}"
    }
    flush stdout
    exit 0
}
