<!-- Each block is one pixel, so the filter shapes them all. -->
<scene version="3.0.0">
  <include filename="parts/room.xml"/>
  <include filename="parts/lamp.xml"/>
  <shape type="rectangle">
    <transform name="to_world">
      <scale value="1.6"/>
      <rotate x="1" angle="-75"/>
      <translate value="0, 0.45, 0"/>
    </transform>
    <bsdf type="diffuse">
      <texture name="reflectance" type="checkerboard">
        <rgb name="color0" value="0.9, 0.9, 0.9"/>
        <rgb name="color1" value="0.25, 0.25, 0.25"/>
        <transform name="to_uv">
          <scale value="3.7"/>
          <rotate z="1" angle="15"/>
        </transform>
      </texture>
    </bsdf>
  </shape>
  <sensor type="perspective">
    <float name="fov" value="40"/>
    <transform name="to_world">
      <lookat origin="0, 1.8, 1.2" target="0, 0.45, 0" up="0, 1, 0"/>
    </transform>
    <sampler type="multijitter"/>
    <film type="hdrfilm">
      <integer name="width" value="8"/>
      <integer name="height" value="8"/>
      <boolean name="sample_border" value="true"/>
      <rfilter type="mitchell">
        <float name="B" value="0.6"/>
        <float name="C" value="0.2"/>
      </rfilter>
    </film>
  </sensor>
</scene>
