<!-- The camera and the lamp are in endless fog, with a clear bubble in it. -->
<scene version="3.0.0">
  <default name="integrator" value="volpath"/>
  <default name="depth" value="6"/>
  <include filename="parts/room.xml"/>
  <medium id="fog" type="homogeneous">
    <rgb name="sigma_t" value="0.3, 0.35, 0.4"/>
    <phase type="hg">
      <float name="g" value="-0.3"/>
    </phase>
  </medium>
  <sensor type="perspective">
    <float name="fov" value="30"/>
    <transform name="to_world">
      <lookat origin="0.15, 1.2, 3" target="0, 0.65, 0" up="0, 1, 0"/>
    </transform>
    <ref id="fog"/>
    <film type="hdrfilm">
      <integer name="width" value="32"/>
      <integer name="height" value="32"/>
      <rfilter type="box"/>
    </film>
  </sensor>
  <include filename="parts/lamp.xml"/>
  <shape type="sphere">
    <point name="center" value="0, 0.7, 0.3"/>
    <float name="radius" value="0.5"/>
    <bsdf type="null"/>
    <ref name="exterior" id="fog"/>
  </shape>
</scene>
