<!-- Looks into the room from a little off its axis. -->
<scene version="3.0.0">
  <default name="sampler" value="multijitter"/>
  <sensor type="perspective">
    <float name="fov" value="30"/>
    <transform name="to_world">
      <lookat origin="0.15, 1.2, 3" target="0, 0.65, 0" up="0, 1, 0"/>
    </transform>
    <sampler type="$sampler"/>
    <film type="hdrfilm">
      <integer name="width" value="64"/>
      <integer name="height" value="64"/>
      <rfilter type="box"/>
    </film>
  </sensor>
</scene>
