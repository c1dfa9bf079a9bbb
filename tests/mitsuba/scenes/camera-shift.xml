<!-- A wide film, a vertical field of view and a principal point off the middle. -->
<scene version="3.0.0">
  <include filename="parts/room.xml"/>
  <include filename="parts/lamp.xml"/>
  <bsdf type="diffuse" id="subject">
    <texture name="reflectance" type="checkerboard">
      <rgb name="color0" value="0.9, 0.8, 0.6"/>
      <rgb name="color1" value="0.1, 0.1, 0.2"/>
      <transform name="to_uv">
        <scale value="1.5, 1, 1"/>
      </transform>
    </texture>
  </bsdf>
  <include filename="parts/subject.xml"/>
  <sensor type="perspective">
    <float name="fov" value="20"/>
    <string name="fov_axis" value="y"/>
    <float name="principal_point_offset_x" value="0.08"/>
    <float name="principal_point_offset_y" value="0.15"/>
    <transform name="to_world">
      <lookat origin="0.15, 1.2, 3" target="0, 0.65, 0" up="0, 1, 0"/>
    </transform>
    <sampler type="multijitter"/>
    <film type="hdrfilm">
      <integer name="width" value="80"/>
      <integer name="height" value="48"/>
      <rfilter type="box"/>
    </film>
  </sensor>
</scene>
