<!-- The sky shows beyond the far plane, though what lies there still casts light and shadow. -->
<scene version="3.0.0">
  <include filename="parts/room.xml"/>
  <include filename="parts/lamp.xml"/>
  <sensor type="perspective">
    <float name="fov" value="30"/>
    <float name="far_clip" value="3.6"/>
    <transform name="to_world">
      <lookat origin="0.15, 1.2, 3" target="0, 0.65, 0" up="0, 1, 0"/>
    </transform>
    <sampler type="multijitter"/>
    <film type="hdrfilm">
      <integer name="width" value="64"/>
      <integer name="height" value="64"/>
      <rfilter type="box"/>
    </film>
  </sensor>
  <shape type="sphere">
    <point name="center" value="0.3, 0.85, -0.2"/>
    <float name="radius" value="0.55"/>
  </shape>
  <emitter type="constant">
    <rgb name="radiance" value="0.1, 0.2, 0.3"/>
  </emitter>
</scene>
