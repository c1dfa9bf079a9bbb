<!-- Names in camel case, as Mitsuba 0.6 wrote them. -->
<scene version="0.6.0">
  <include filename="parts/room.xml"/>
  <include filename="parts/lamp.xml"/>
  <sensor type="perspective">
    <float name="fov" value="30"/>
    <string name="fovAxis" value="smaller"/>
    <transform name="toWorld">
      <lookat origin="0.15, 1.2, 3" target="0, 0.65, 0" up="0, 1, 0"/>
    </transform>
    <sampler type="multijitter"/>
    <film type="hdrfilm">
      <integer name="width" value="64"/>
      <integer name="height" value="64"/>
      <rfilter type="box"/>
    </film>
  </sensor>
  <bsdf type="roughplastic" id="subject">
    <float name="intIOR" value="1.3"/>
    <float name="alpha" value="0.3"/>
    <texture name="diffuseReflectance" type="bitmap">
      <string name="filename" value="parts/tiles.png"/>
      <float name="uscale" value="2"/>
      <float name="vscale" value="0.5"/>
    </texture>
  </bsdf>
  <include filename="parts/subject.xml"/>
</scene>
