<?xml version='1.0' encoding='UTF-8'?>
<scenario>
  <networks>
    <network id="2" name="root" type="SWITCH">
      <position x="170" y="245"/>
    </network>
    <network id="3" name="lumo" type="SWITCH">
      <position x="500" y="245"/>
    </network>
    <network id="4" name="faro" type="SWITCH">
      <position x="830" y="245"/>
    </network>
    <network id="5" name="vela" type="SWITCH">
      <position x="170" y="505"/>
    </network>
    <network id="6" name="duna" type="SWITCH">
      <position x="500" y="505"/>
    </network>
    <network id="7" name="reverse" type="SWITCH">
      <position x="830" y="505"/>
    </network>
  </networks>
  <devices>
    <device id="1" name="router" type="router" class="" image="">
      <position x="500" y="375"/>
      <services><service name="IPForward"/></services>
    </device>
    <device id="8" name="duna-sp" type="PC" class="" image="">
      <position x="372" y="675"/>
      <services><service name="DefaultRoute"/></services>
    </device>
    <device id="9" name="duna-ss1" type="PC" class="" image="">
      <position x="436" y="605"/>
      <services><service name="DefaultRoute"/></services>
    </device>
    <device id="10" name="duna-ss2" type="PC" class="" image="">
      <position x="500" y="675"/>
      <services><service name="DefaultRoute"/></services>
    </device>
    <device id="11" name="faro-sp" type="PC" class="" image="">
      <position x="702" y="75"/>
      <services><service name="DefaultRoute"/></services>
    </device>
    <device id="12" name="faro-ss1" type="PC" class="" image="">
      <position x="766" y="145"/>
      <services><service name="DefaultRoute"/></services>
    </device>
    <device id="13" name="faro-ss2" type="PC" class="" image="">
      <position x="830" y="75"/>
      <services><service name="DefaultRoute"/></services>
    </device>
    <device id="14" name="lumo-sp" type="PC" class="" image="">
      <position x="372" y="75"/>
      <services><service name="DefaultRoute"/></services>
    </device>
    <device id="15" name="lumo-ss1" type="PC" class="" image="">
      <position x="436" y="145"/>
      <services><service name="DefaultRoute"/></services>
    </device>
    <device id="16" name="lumo-ss2" type="PC" class="" image="">
      <position x="500" y="75"/>
      <services><service name="DefaultRoute"/></services>
    </device>
    <device id="17" name="reverse-sp" type="PC" class="" image="">
      <position x="702" y="675"/>
      <services><service name="DefaultRoute"/></services>
    </device>
    <device id="18" name="reverse-ss1" type="PC" class="" image="">
      <position x="766" y="605"/>
      <services><service name="DefaultRoute"/></services>
    </device>
    <device id="19" name="reverse-ss2" type="PC" class="" image="">
      <position x="830" y="675"/>
      <services><service name="DefaultRoute"/></services>
    </device>
    <device id="20" name="sr" type="PC" class="" image="">
      <position x="894" y="145"/>
      <services><service name="DefaultRoute"/></services>
    </device>
    <device id="21" name="st1" type="PC" class="" image="">
      <position x="42" y="75"/>
      <services><service name="DefaultRoute"/></services>
    </device>
    <device id="22" name="st2" type="PC" class="" image="">
      <position x="106" y="145"/>
      <services><service name="DefaultRoute"/></services>
    </device>
    <device id="23" name="vela-sp" type="PC" class="" image="">
      <position x="42" y="675"/>
      <services><service name="DefaultRoute"/></services>
    </device>
    <device id="24" name="vela-ss1" type="PC" class="" image="">
      <position x="106" y="605"/>
      <services><service name="DefaultRoute"/></services>
    </device>
    <device id="25" name="vela-ss2" type="PC" class="" image="">
      <position x="170" y="675"/>
      <services><service name="DefaultRoute"/></services>
    </device>
    <device id="26" name="cl" type="PC" class="" image="">
      <position x="958" y="75"/>
      <services><service name="DefaultRoute"/></services>
    </device>
  </devices>
  <links>
    <link node1="2" node2="1">
      <iface2 id="0" name="eth0" ip4="10.0.0.1" ip4_mask="16"/>
    </link>
    <link node1="3" node2="1">
      <iface2 id="1" name="eth1" ip4="10.1.0.1" ip4_mask="16"/>
    </link>
    <link node1="4" node2="1">
      <iface2 id="2" name="eth2" ip4="10.2.0.1" ip4_mask="16"/>
    </link>
    <link node1="5" node2="1">
      <iface2 id="3" name="eth3" ip4="10.3.0.1" ip4_mask="16"/>
    </link>
    <link node1="6" node2="1">
      <iface2 id="4" name="eth4" ip4="10.4.0.1" ip4_mask="16"/>
    </link>
    <link node1="7" node2="1">
      <iface2 id="5" name="eth5" ip4="10.5.0.1" ip4_mask="16"/>
    </link>
    <link node1="6" node2="8">
      <iface2 id="0" name="eth0" ip4="10.4.1.1" ip4_mask="16"/>
    </link>
    <link node1="6" node2="9">
      <iface2 id="0" name="eth0" ip4="10.4.1.2" ip4_mask="16"/>
    </link>
    <link node1="6" node2="10">
      <iface2 id="0" name="eth0" ip4="10.4.1.3" ip4_mask="16"/>
    </link>
    <link node1="4" node2="11">
      <iface2 id="0" name="eth0" ip4="10.2.1.1" ip4_mask="16"/>
    </link>
    <link node1="4" node2="12">
      <iface2 id="0" name="eth0" ip4="10.2.1.2" ip4_mask="16"/>
    </link>
    <link node1="4" node2="13">
      <iface2 id="0" name="eth0" ip4="10.2.1.3" ip4_mask="16"/>
    </link>
    <link node1="3" node2="14">
      <iface2 id="0" name="eth0" ip4="10.1.1.1" ip4_mask="16"/>
    </link>
    <link node1="3" node2="15">
      <iface2 id="0" name="eth0" ip4="10.1.1.2" ip4_mask="16"/>
    </link>
    <link node1="3" node2="16">
      <iface2 id="0" name="eth0" ip4="10.1.1.3" ip4_mask="16"/>
    </link>
    <link node1="7" node2="17">
      <iface2 id="0" name="eth0" ip4="10.5.1.1" ip4_mask="16"/>
    </link>
    <link node1="7" node2="18">
      <iface2 id="0" name="eth0" ip4="10.5.1.2" ip4_mask="16"/>
    </link>
    <link node1="7" node2="19">
      <iface2 id="0" name="eth0" ip4="10.5.1.3" ip4_mask="16"/>
    </link>
    <link node1="4" node2="20">
      <iface2 id="0" name="eth0" ip4="10.2.1.53" ip4_mask="16"/>
    </link>
    <link node1="2" node2="21">
      <iface2 id="0" name="eth0" ip4="10.0.1.1" ip4_mask="16"/>
    </link>
    <link node1="2" node2="22">
      <iface2 id="0" name="eth0" ip4="10.0.1.2" ip4_mask="16"/>
    </link>
    <link node1="5" node2="23">
      <iface2 id="0" name="eth0" ip4="10.3.1.1" ip4_mask="16"/>
    </link>
    <link node1="5" node2="24">
      <iface2 id="0" name="eth0" ip4="10.3.1.2" ip4_mask="16"/>
    </link>
    <link node1="5" node2="25">
      <iface2 id="0" name="eth0" ip4="10.3.1.3" ip4_mask="16"/>
    </link>
    <link node1="4" node2="26">
      <iface2 id="0" name="eth0" ip4="10.2.1.100" ip4_mask="16"/>
    </link>
  </links>
</scenario>
