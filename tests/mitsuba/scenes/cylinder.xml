<!-- The (u, v) of a tube between two points, and one that faces inward. -->
<scene version="3.0.0">
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <include filename="parts/lamp.xml"/>
  <bsdf type="diffuse" id="subject">
    <texture name="reflectance" type="bitmap">
      <string name="filename" value="parts/tiles.png"/>
    </texture>
  </bsdf>
  <shape type="cylinder">
    <point name="p0" value="-0.6, 0.6, 0.1"/>
    <point name="p1" value="0.6, 1.0, -0.4"/>
    <float name="radius" value="0.4"/>
    <ref id="subject"/>
  </shape>
  <shape type="cylinder">
    <point name="p0" value="0.5, 0.0, 0.6"/>
    <point name="p1" value="0.5, 0.3, 0.6"/>
    <float name="radius" value="0.3"/>
    <boolean name="flip_normals" value="true"/>
    <ref id="subject"/>
  </shape>
</scene>
